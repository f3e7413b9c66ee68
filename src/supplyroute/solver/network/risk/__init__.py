"""Explains risk: the chance of running out, the late arrivals behind it, and the moves made against them."""
