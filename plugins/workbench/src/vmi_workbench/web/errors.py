"""Turns any exception into a page, or into the `errors` document of the command line."""

import logging
import sqlite3

import flask
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge

import vmi
from vmi_workbench.records import ConflictError, NotFoundError
from vmi_workbench.web.requests import services, wants_json

_TITLES = {
    400: "That needs correcting",
    403: "Refused",
    404: "Not found",
    409: "That cannot be done now",
    413: "The file is too large",
}

logger = logging.getLogger("vmi.workbench")


def respond(error: Exception) -> ResponseReturnValue:
    if isinstance(error, vmi.InputError):
        status, mistakes = 400, error.errors
    else:
        status, message = _explain(error)
        mistakes = (vmi.Mistake("", message),)
    if wants_json():
        return {"errors": [{"path": m.path, "message": m.message} for m in mistakes]}, status
    title = _TITLES.get(status, "That did not work")
    return flask.render_template("error.html", title=title, mistakes=mistakes), status


def _explain(error: Exception) -> tuple[int, str]:
    match error:
        case ConflictError():
            return 409, str(error)
        case NotFoundError() | NotFound():
            return 404, "This history has nothing at that address."
        case RequestEntityTooLarge():
            limit = services().max_upload
            return 413, f"The limit is {limit} MB. Start vmi serve with a larger --max-upload."
        case HTTPException():
            return error.code or 500, error.description or error.name
    logger.error("%s %s failed", flask.request.method, flask.request.endpoint, exc_info=error)
    if isinstance(error, sqlite3.Error | OSError):
        return 500, f"Reading or writing failed: {error}. Check the disk, then try again."
    return 500, f"Unexpected {type(error).__name__}: {error}."
