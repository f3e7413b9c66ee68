"""Allocation from the warehouse, and prioritization of shared capacity."""
