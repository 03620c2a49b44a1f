"""The routes for one version of a plan: showing, editing and releasing it."""

import json

import attrs
import flask
from flask import request, url_for
from flask.typing import ResponseReturnValue

import vmi
from vmi_workbench import edits, files, methods, plans
from vmi_workbench.records import ConflictError, Release, Run, Upload, Version
from vmi_workbench.web import sheet
from vmi_workbench.web.requests import download, number_in, services

MOST_VIOLATIONS = 100

# The report brings its own policy for its scripts; the sandbox keeps them from the workbench.
_REPORT_POLICY = "sandbox allow-scripts allow-modals; frame-ancestors 'self'"

routes = flask.Blueprint("versions", __name__, url_prefix="/problems/<int:problem>")


@routes.get("/versions/<int:number>")
def show(problem: int, number: int) -> ResponseReturnValue:
    history = services().history
    model, plan = history.problem(problem), history.plan(problem, number)
    verdict, frozen = vmi.check(model, plan), history.frozen(problem)
    due = plans.next_to_release(plan, frozen)
    period = _period(model) or due or max(frozen, 1)
    return flask.render_template(
        "version.html",
        upload=history.get(Upload, id=problem),
        version=history.get(Version, problem=problem, number=number),
        latest=history.all(Version, problem=problem)[0],
        releases=history.all(Release, problem=problem),
        runs=history.all(Run, problem=problem),
        result=json.loads(history.document(Version, problem=problem, number=number)),
        methods=methods.for_problem(model, with_pins=True),
        is_superseded=not history.agrees(problem, plan),
        problem=model,
        plan=plan,
        verdict=verdict,
        judgement=_judgement(verdict),
        frozen=frozen,
        due=due,
        period=period,
        days=sheet.days(model, plan, period),
        sheet=_sheet(model, plan, verdict, period),
    )


@routes.get("/versions/<int:number>/plan.json")
def document(problem: int, number: int) -> ResponseReturnValue:
    history = services().history
    name = files.download_name(history.get(Upload, id=problem).name, f"v{number}.json")
    content = history.document(Version, problem=problem, number=number)
    return download(name, content, "application/json")


@routes.get("/versions/<int:number>/report")
def report(problem: int, number: int) -> ResponseReturnValue:
    history = services().history
    model = history.problem(problem)
    plan = json.loads(history.document(Version, problem=problem, number=number))
    page = vmi.report(model, plan, title=f"{model.name}, version {number}")
    return page.html, {"Content-Security-Policy": _REPORT_POLICY}


@routes.post("/versions/<int:number>/check")
def check(problem: int, number: int) -> ResponseReturnValue:
    model, plan = services().history.problem(problem), _edited(problem, number).plan
    verdict, period = vmi.check(model, plan), _period(model)
    figures = _sheet(model, plan, verdict, period).figures() if period else {}
    return _judgement(verdict) | figures


@routes.post("/versions/<int:number>/edits")
def keep(problem: int, number: int) -> ResponseReturnValue:
    edited = _edited(problem, number)
    if not edited.changes:
        raise vmi.InputError("nothing is changed, so there is no new version to keep.", "edits")
    kept = services().history.add_version(problem, number, edited.note, plans.as_json(edited.plan))
    return {"version": kept}, 201, {"Location": url_for(".show", problem=problem, number=kept)}


@routes.post("/releases")
def release(problem: int) -> ResponseReturnValue:
    history = services().history
    model, number = history.problem(problem), number_in(request.form, "version")
    if number is None or (period := _period(model)) is None:
        raise vmi.InputError("name the version and the period to release.")
    version = history.get(Version, problem=problem, number=number)
    plan = history.plan(problem, number)
    if not vmi.check(model, plan).feasible and request.form.get("accept_violations") != "yes":
        raise ConflictError("This version breaks a rule. Mend it, or accept that when releasing.")
    history.add_release(version, period, *files.for_erp(model, plan, period, number))
    return flask.redirect(url_for(".show", problem=problem, number=number, period=period), 303)


@routes.get("/releases/<int:period>")
def erp_file(problem: int, period: int) -> ResponseReturnValue:
    history = services().history
    name = history.get(Release, problem=problem, period=period).file_name
    return download(name, history.document(Release, problem=problem, period=period), "text/csv")


def _edited(problem: int, number: int) -> edits.Edited:
    history, body = services().history, request.get_json()
    given = body.get("edits") if isinstance(body, dict) else None
    model, plan = history.problem(problem), history.plan(problem, number)
    return edits.apply(model, plan, given, history.frozen(problem))


def _sheet(problem: vmi.Problem, plan: vmi.Plan, verdict: vmi.Verdict, period: int) -> sheet.Sheet:
    find, page = request.args.get("find", "").strip(), number_in(request.args, "page") or 1
    return sheet.Sheet(problem, plan, verdict, period, find, page)


def _period(problem: vmi.Problem) -> int | None:
    period, last = number_in(request.values, "period"), problem.horizon.periods
    if period is not None and period > last:
        raise vmi.InputError(f"choose a period from 1 to {last}.", "period")
    return period


def _judgement(verdict: vmi.Verdict) -> dict[str, object]:
    return {
        "feasible": verdict.feasible,
        "cost": attrs.asdict(verdict.cost),
        "violations": [attrs.asdict(v) for v in verdict.violations[:MOST_VIOLATIONS]],
        "violation_count": len(verdict.violations),
    }
