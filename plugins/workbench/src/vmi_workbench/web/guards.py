"""Keeps other sites out. There is no login, so a request must show that it is the planner's."""

import re

import flask

_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE | re.ASCII)
_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def refuse_strangers() -> None:
    """Refuse another host name, which DNS can point here, and whatever another site sends."""
    headers = flask.request.headers
    host = headers.get("Host", "")
    if not _LOCAL_HOST.fullmatch(host):
        flask.abort(403, "The workbench answers only as 127.0.0.1 or localhost.")
    is_own_origin = headers.get("Origin", f"http://{host}").lower() == f"http://{host}".lower()
    if not is_own_origin or headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
        flask.abort(403, "The workbench refuses requests from other sites. Type its address.")


def add_headers(response: flask.Response) -> flask.Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["Cache-Control"] = "no-store"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
