"""The routes for problems and their runs."""

import contextlib
import re

import attrs
import flask
from flask import request, url_for
from flask.typing import ResponseReturnValue

import vmi
from vmi_workbench import earlier, files, methods
from vmi_workbench.records import Release, Run, Upload, Version
from vmi_workbench.web.requests import MEGABYTE, date_in, download, number_in, services, wants_json

PAGE_SIZE = 30
MOST_SECONDS = 86_400

routes = flask.Blueprint("problems", __name__)


@routes.get("/")
def search() -> ResponseReturnValue:
    history, page = services().history, number_in(request.args, "page") or 1
    date, name = date_in(request.args, "date"), request.args.get("name", "").strip()
    found = history.search(date, name, (page - 1) * PAGE_SIZE, PAGE_SIZE + 1)
    rows = [
        (
            upload,
            history.all(Version, problem=upload.id)[:1],
            history.all(Run, problem=upload.id)[:1],
            history.frozen(upload.id),
        )
        for upload in found[:PAGE_SIZE]
    ]
    return flask.render_template(
        "search.html", rows=rows, date=date, name=name, page=page, has_more=len(found) > PAGE_SIZE
    )


@routes.post("/problems")
def upload() -> ResponseReturnValue:
    file = request.files.get("file")
    if file is None or not file.filename:
        raise vmi.InputError("choose a file to upload.", "file")
    content, name = file.read(), files.display_name(file.filename)
    if len(content) > services().max_upload * MEGABYTE:
        flask.abort(413)
    problem, warnings = files.read_upload(content, name, date_in(request.form, "first_day"))
    number = services().history.add_problem(problem, name, warnings)
    return flask.redirect(url_for(".show", problem=number), 303)


@routes.get("/problems/<int:problem>")
def show(problem: int) -> ResponseReturnValue:
    history = services().history
    model, row = history.problem(problem), history.get(Upload, id=problem)
    return flask.render_template(
        "problem.html",
        upload=row,
        earlier=earlier.offered(history, row),
        problem=model,
        versions=history.all(Version, problem=problem),
        runs=history.all(Run, problem=problem),
        releases=history.all(Release, problem=problem),
        methods=methods.for_problem(model, with_pins=history.frozen(problem) > 0),
    )


@routes.get("/problems/<int:problem>/problem.json")
def document(problem: int) -> ResponseReturnValue:
    history = services().history
    name = files.download_name(history.get(Upload, id=problem).name, "problem.json")
    return download(name, history.document(Upload, id=problem), "application/json")


@routes.post("/problems/<int:problem>/runs")
def start_run(problem: int) -> ResponseReturnValue:
    method = request.form.get("method") or "auto"
    if method != "auto":
        offered = methods.for_problem(services().history.problem(problem))
        if method not in offered:
            raise vmi.InputError(f"for this problem, choose from: {', '.join(offered)}.", "method")
    run = services().runs.start(problem, _start(problem), method, _time_limit())
    return flask.redirect(url_for(".show_run", run=run), 303)


@routes.get("/runs/<int:run>")
def show_run(run: int) -> ResponseReturnValue:
    history = services().history
    row = history.get(Run, id=run)
    if wants_json():
        return attrs.asdict(row) | {"progress": services().runs.progress(run) or None}
    return flask.render_template("run.html", run=row, upload=history.get(Upload, id=row.problem))


@routes.post("/runs/<int:run>/cancel")
def cancel_run(run: int) -> ResponseReturnValue:
    services().runs.cancel(run)
    return flask.redirect(url_for(".show_run", run=run), 303)


def _start(problem: int) -> Version | None:
    """The form's `start`: version N of this problem, or P/N of an earlier one."""
    if not (text := request.form.get("start")):
        return None
    if not (found := re.fullmatch("(?:([1-9][0-9]{0,8})/)?([1-9][0-9]{0,8})", text)):
        raise vmi.InputError("expected a version like 3, or 12/3 for one of problem 12.", "start")
    history, source = services().history, int(found[1] or problem)
    earlier.days_passed(history, source, problem)
    return history.get(Version, problem=source, number=int(found[2]))


def _time_limit() -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(request.form.get("time_limit") or 10)) <= MOST_SECONDS:
            return seconds
    raise vmi.InputError(f"give more than 0 seconds, and at most {MOST_SECONDS:,}.", "time_limit")
