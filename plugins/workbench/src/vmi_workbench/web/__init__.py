"""The web application: Flask, served by Waitress."""

import datetime
import logging
import socket
from typing import Any

import flask
import waitress.server
from werkzeug.routing import IntegerConverter

from vmi_workbench import plans
from vmi_workbench.history import History
from vmi_workbench.runs import Runs
from vmi_workbench.web import errors, guards, problems, versions
from vmi_workbench.web.requests import MEGABYTE, Services


class _RowNumber(IntegerConverter):
    regex = r"[0-9]{1,15}"  # SQLite's integers are bounded


def create_app(history: History, runs: Runs, max_upload: int) -> flask.Flask:
    """The application. `max_upload` is in megabytes."""
    app = flask.Flask(__name__)
    app.extensions["workbench"] = Services(history, runs, max_upload)
    app.config["MAX_CONTENT_LENGTH"] = max_upload * MEGABYTE + 10_000  # and the form around it
    app.url_map.converters["int"] = _RowNumber
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters |= {
        "figure": plans.figure,
        "money": "{:,.2f}".format,
        "clock": _clock,
        "moment": _moment,
        "date": _date,
        "counted": lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}",
    }
    app.jinja_env.globals |= {"day": plans.day, "max_upload": max_upload}
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.add_headers)
    app.register_error_handler(Exception, errors.respond)
    app.register_blueprint(problems.routes)
    app.register_blueprint(versions.routes)
    return app


def create_server(listener: socket.socket, history: History, runs: Runs, max_upload: int) -> Any:
    """A server whose `run()` answers on the socket until it is interrupted."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
    return waitress.server.create_server(
        create_app(history, runs, max_upload),
        sockets=[listener],
        ident="vmi",
        # Waitress stores a body before the application, which words the refusal better, sees it.
        max_request_body_size=2 * max_upload * MEGABYTE,
    )


def _clock(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


def _date(text: str) -> str:
    date = datetime.date.fromisoformat(text)
    return f"{date:%a} {date.day} {date:%b} {date.year}"


def _moment(text: str) -> str:
    local = datetime.datetime.fromisoformat(text).astimezone()
    return f"{local.day} {local:%b %Y, %H:%M}"
