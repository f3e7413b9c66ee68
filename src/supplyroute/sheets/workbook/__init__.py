"""A workbook's tables as inputs, and inputs as a workbook."""
