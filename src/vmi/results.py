"""What solving returns: a checked plan, what is proved about it, and how the run went."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, TypeAlias

import attrs

from vmi.checking import Cost, Verdict, Violation
from vmi.model.plan import Plan
from vmi.model.problem import Problem

if TYPE_CHECKING:
    from vmi.reporting import Report

Picture: TypeAlias = Literal["cost", "map", "timeline", "stock", "production"]
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason: TypeAlias = Literal["finished", "optimal", "infeasible", "time_limit", "cancelled"]


@attrs.frozen(kw_only=True)
class Cause:
    """One reason why there is no plan, with a remedy.

    `code` is that of the rule that cannot be kept. Only a `proved` cause is a fact; any
    other is a pointer to where the closest plan failed.
    """

    code: str
    message: str
    remedy: str
    proved: bool = True
    amount: float | None = None
    period: int | None = None
    site: str | None = None
    product: str | None = None
    vehicle: str | None = None


def explain(causes: tuple[Cause, ...]) -> str | None:
    return "\n".join(f"{cause.message} {cause.remedy}" for cause in causes) or None


@attrs.frozen(kw_only=True)
class StageRecord:
    """One step of a run. `cost` is that of the best feasible plan after it, if there was one."""

    kind: str
    name: str
    seconds: float
    cost: float | None


@attrs.frozen(kw_only=True)
class Run:
    """How a result came about: enough to run it again."""

    version: str
    method: str
    options: Mapping[str, object]
    seed: int
    workers: int
    time_limit: float | None
    iterations: int | None
    stopped: StopReason
    seconds: float
    stages: tuple[StageRecord, ...]


@attrs.frozen(kw_only=True)
class Result:
    """A plan with the checker's verdict on it.

    Attributes
    ----------
    status
        `optimal` or `feasible`: the plan keeps every rule. `unknown`: it is the closest one
        found, and has `violations`. `infeasible`: no plan exists, and this one is empty.
    lower_bound
        No plan costs less; None if nothing is proved.
    figures
        The method's own measures of the plan or the run, by name.
    """

    status: Status
    plan: Plan = attrs.field(repr=False)
    verdict: Verdict
    lower_bound: float | None
    causes: tuple[Cause, ...]
    warnings: tuple[str, ...]
    figures: Mapping[str, float]
    run: Run = attrs.field(repr=False)

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def cost(self) -> Cost:
        return self.verdict.cost

    @property
    def violations(self) -> tuple[Violation, ...]:
        return () if self.status == "infeasible" else self.verdict.violations

    @property
    def gap(self) -> float | None:
        """The most by which the plan can be from the best, as a share of its cost."""
        if self.lower_bound is None or not self.feasible:
            return None
        return (self.cost.total - self.lower_bound) / self.cost.total if self.cost.total else 0.0

    @property
    def explanation(self) -> str | None:
        """The `causes` as text, one a line."""
        return explain(self.causes)

    def draw(
        self,
        problem: Problem,
        picture: Picture = "map",
        *,
        period: int | None = None,
        site: str | None = None,
        product: str | None = None,
    ) -> "Report":
        """One picture of the report, for a notebook. See `Report.draw`."""
        from vmi.reporting import report  # which imports this module

        return report(problem, self).draw(picture, period=period, site=site, product=product)

    def _repr_html_(self) -> str:
        from vmi.reporting import result_summary

        return result_summary(self)


@attrs.frozen(kw_only=True)
class Bound:
    """A cost that no plan can beat. `lower_bound` is None if none is proved, or no plan exists."""

    lower_bound: float | None
    infeasible: bool
    causes: tuple[Cause, ...]
    warnings: tuple[str, ...]
    figures: Mapping[str, float]
    run: Run = attrs.field(repr=False)

    @property
    def explanation(self) -> str | None:
        """The `causes` as text, one a line."""
        return explain(self.causes)


@attrs.frozen(kw_only=True)
class Progress:
    """The state of a run, as given to a `progress=` callback several times a second."""

    stage: str
    seconds: float
    time_left: float | None
    cost: float | None
    lower_bound: float | None
