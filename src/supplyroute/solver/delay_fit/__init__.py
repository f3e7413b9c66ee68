"""Fits delays to a history of promised and actual dates."""
