"""The stateless HTTP service."""
