"""The supplyroute command."""
