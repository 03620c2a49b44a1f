"""The web application: Flask, served by Waitress."""

import logging
import socket
from typing import Any

import flask
import waitress.server
from werkzeug.routing import IntegerConverter

from vmi_workbench import wording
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
        "figure": wording.figure,
        "money": "{:,.2f}".format,
        "clock": wording.clock,
        "moment": wording.moment,
        "date": wording.full_date,
        "counted": wording.counted,
    }
    app.jinja_env.globals |= {"day": wording.day, "max_upload": max_upload}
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
