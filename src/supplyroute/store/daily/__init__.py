"""Reads and writes what connects one morning to the next."""
