"""Workbooks and CSV files: read as people save them, and written so that they read back the same.

Five folders make an input of bytes. Each builds only on `cells` and on the ones before it:

1. `parsing` says what one cell's text could mean: a number, a date, a unit or a period.
2. `formats` turns a file's bytes (CSV, .xlsx, .xls, .ods, a web page) into sheets: rows of bare cells.
3. `tables` finds the table in a sheet, settles those meanings, and makes a record of each row.
4. `workbook` opens the files, and joins their tables into the JSON document of each part to plan.
5. `forms` does that joining for the other kinds of job, such as stock targets.

Start at `uploads`, the one way in. It has `recognising` tell the kind of job, and `contracts` validate
the documents. Records remember their cells, so a fault found at any step points at a cell.
The way out is `export` for results, and `workbook.writing` for inputs.
"""
