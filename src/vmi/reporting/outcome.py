"""Joins the checker's verdict to what a solver said of the plan, where that can still be true."""

from collections.abc import Mapping
from typing import Any

import attrs

from vmi.checking import Cost, Verdict, Violation
from vmi.checking.ledger import above, differs
from vmi.model.pins import GIVEN_PINS
from vmi.model.plan import Plan
from vmi.results import Result

_HEADLINES = {
    "optimal": "Keeps every rule, and no plan costs less",
    "feasible": "Keeps every rule",
    "broken": "Breaks rules",
    "infeasible": "No plan can keep every rule",
}
_HEADLINES_GIVEN_PINS = _HEADLINES | {
    "optimal": "Keeps every rule, and no plan that holds the pins costs less",
    "infeasible": "No plan can keep every rule and hold the pins",
}


@attrs.frozen(kw_only=True)
class Claims:
    """What came with a plan, and the checker cannot work out."""

    status: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    method: str | None = None
    warnings: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    blames_pins: bool = False


@attrs.frozen(kw_only=True)
class Outcome:
    """What a report says of a plan. `status` is a key of `_HEADLINES`."""

    status: str
    cost: Cost | None
    violations: tuple[Violation, ...] = ()
    lower_bound: float | None = None
    gap: float | None = None
    method: str | None
    warnings: tuple[str, ...]
    causes: tuple[str, ...]
    given_pins: bool
    """Whether what is proved holds only for plans that keep the pins."""

    @property
    def headline(self) -> str:
        return (_HEADLINES_GIVEN_PINS if self.given_pins else _HEADLINES)[self.status]


def claims_of_result(result: Result) -> Claims:
    return Claims(
        status=result.status,
        cost=result.cost.total,
        lower_bound=result.lower_bound,
        method=result.run.method,
        warnings=result.warnings,
        causes=tuple(f"{cause.message} {cause.remedy}" for cause in result.causes),
        blames_pins=any(cause.code == "pin" for cause in result.causes),
    )


def claims_of_document(data: Mapping[str, Any]) -> Claims:
    """Like the plan's reader, this passes over results that are not what they should be."""
    warnings = data.get("warnings")
    warnings = warnings if isinstance(warnings, list | tuple) else ()
    causes = data.get("causes")
    causes = causes if isinstance(causes, list | tuple) else ()
    return Claims(
        status=_text(data.get("status")),
        cost=_number(_inside(data.get("cost"), "total")),
        lower_bound=_number(data.get("lower_bound")),
        method=_text(_inside(data.get("run"), "method")),
        warnings=tuple(filter(None, map(_text, warnings))),
        causes=tuple((_text(data.get("explanation")) or "").splitlines()),
        blames_pins=any(_inside(cause, "code") == "pin" for cause in causes),
    )


def weigh(claims: Claims, plan: Plan, verdict: Verdict) -> Outcome:
    """Believe the claims only as far as the verdict bears them out: a file may have been edited."""
    warnings, total = list(claims.warnings), verdict.cost.total
    causes = () if verdict.feasible else claims.causes
    if claims.status == "infeasible" and not (verdict.feasible or plan.routes or plan.production):
        return Outcome(
            status="infeasible",
            cost=None,
            method=claims.method,
            warnings=claims.warnings,
            causes=causes,
            given_pins=claims.blames_pins,
        )
    bound = claims.lower_bound
    is_changed = claims.cost is not None and differs(total, claims.cost)
    if is_changed:
        warnings.append(
            f"The plan states a cost of {claims.cost:,.2f}, but costs {total:,.2f}: it or its "
            "problem has changed since it was made."
            + (" Its bound holds only if the problem is the same." if bound is not None else "")
        )
    if verdict.feasible and bound is not None and above(bound, total):
        warnings.append(f"The stated lower bound, {bound:,.2f}, is above the cost and is left out.")
        bound = None
    gap, status = None, "feasible" if verdict.feasible else "broken"
    if verdict.feasible and bound is not None:
        gap = max(total - bound, 0) / total if total else 0.0
        if claims.status == "optimal" and claims.cost is not None and not is_changed:
            status = "optimal"
    return Outcome(
        status=status,
        cost=verdict.cost,
        violations=verdict.violations,
        lower_bound=bound,
        gap=gap,
        method=claims.method,
        warnings=tuple(warnings),
        causes=causes,
        given_pins=GIVEN_PINS in claims.warnings,
    )


def _inside(value: object, key: str) -> object:
    return value.get(key) if isinstance(value, Mapping) else None


def _text(value: object) -> str | None:
    return value.encode(errors="replace").decode() if isinstance(value, str) else None


def _number(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if abs(value) < 1e300 else None  # which NaN is not
