"""What one cell means: a date, a number, a unit or a period."""
