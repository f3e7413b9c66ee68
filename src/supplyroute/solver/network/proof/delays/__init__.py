"""The proof for a network whose arrivals may be late. docs/internals/delay-bound.md explains it."""
