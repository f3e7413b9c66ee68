"""Shipments of many parts that share capacity."""
