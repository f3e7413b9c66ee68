"""Finds the table in a sheet, and turns its rows into records.

`finding` makes a `Table` of a sheet, going by a `Layout` from `columns`. `records` then reads its rows,
each cell through `values`, and `conventions` settles the dates and numbers that can be read in two ways.
"""
