"""Questions the figures that are valid and yet can hardly be meant."""
