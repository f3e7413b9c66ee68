"""Tries changes to the data beside the live plan."""
