"""Zeros in a history that are not demand: closed days, and periods that have yet to come."""
