"""Delays and vessels in a planning workbook."""
