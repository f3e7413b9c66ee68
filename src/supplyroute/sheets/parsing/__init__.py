"""What one cell could mean: a date, a number, a unit or a period.

Where a text can be read in two ways, as 1,250 can, both readings are given. `tables` chooses between them.
"""
