"""Shipments from the global warehouse for one part."""
