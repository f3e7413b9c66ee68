"""Finds the table in a sheet, and turns its rows into records."""
