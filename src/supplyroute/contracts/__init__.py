"""Inputs, results and settings: everything a user writes or reads."""
