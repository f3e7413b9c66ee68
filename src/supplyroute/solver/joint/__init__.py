"""Routing parts together: shared containers, trucks, milk runs and floor space."""
