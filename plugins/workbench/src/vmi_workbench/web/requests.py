"""What a view needs from the request and the application."""

import datetime
import io
import re
from collections.abc import Mapping

import attrs
import flask

import vmi
from vmi_workbench.history import History
from vmi_workbench.runs import Runs

MEGABYTE = 1_000_000


@attrs.frozen
class Services:
    history: History
    runs: Runs
    max_upload: int


def services() -> Services:
    found: Services = flask.current_app.extensions["workbench"]
    return found


def wants_json() -> bool:
    accepted = flask.request.accept_mimetypes.best_match(["text/html", "application/json"])
    return flask.request.is_json or accepted == "application/json"


def date_in(fields: Mapping[str, str], name: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text) if (text := fields.get(name)) else None
    except ValueError:
        raise vmi.InputError("this is not a date. Write it like 2027-01-04.", name) from None


def number_in(fields: Mapping[str, str], name: str) -> int | None:
    text = fields.get(name)
    if text and not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise vmi.InputError("expected a whole number, 1 or more.", name)
    return int(text) if text else None


def download(name: str, content: bytes, mimetype: str) -> flask.Response:
    return flask.send_file(io.BytesIO(content), mimetype, as_attachment=True, download_name=name)
