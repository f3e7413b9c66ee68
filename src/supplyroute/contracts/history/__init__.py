"""Fits to history, and backtests."""
