"""Arrivals whose dates are uncertain, and the shortage that they lead to."""
