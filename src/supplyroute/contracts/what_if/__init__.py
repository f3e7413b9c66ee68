"""Changes to the data of a part: to try beside the live plan, or to correct the live data."""
