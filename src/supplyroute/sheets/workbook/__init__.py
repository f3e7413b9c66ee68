"""A workbook's tables as inputs, and inputs as a workbook.

`layouts` lists the sheets. `opening` and `book` find their tables, `reading` builds each part from them,
and `writing` does the reverse.
"""
