"""The MIP, and the bounds that come from it."""
