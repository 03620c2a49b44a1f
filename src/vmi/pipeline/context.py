"""What a running stage can ask of the run, and tell it."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from vmi.checking import Verdict
from vmi.model.plan import Plan
from vmi.model.stage_data import Allocation, Cluster
from vmi.pipeline.declarations import StageKind, Step
from vmi.results import Cause

if TYPE_CHECKING:
    from vmi.pipeline.runner import Runner


class _RunArguments(TypedDict, total=False):
    share: float
    options: Mapping[str, object] | None
    seed: int | None
    clusters: Sequence[Cluster] | None
    allocation: Allocation | None
    plan: Plan | None


class Context:
    """One step's view of the run. A stage is given one; it never builds one.

    Attributes
    ----------
    seed
        The seed for all of the stage's random choices.
    workers
        How many cores it may use.
    iterations
        None, or the effort that the user asked for. A stage must then stop by counting its own
        rounds, and never by the clock, so that the run can be repeated exactly.
    mip_solver
        "cbc" or "highs".
    start
        None, or the user's earlier plan, moved to this problem's periods and rid of what the
        problem no longer has. It keeps the `pins`, has been offered, and may be infeasible.
    pins
        What no plan may change; false if nothing. Breaking one is a violation of code "pin".
        Plans need not carry the `pinned` marks: the run puts them back.
    executor
        None, or where the user wants independent pieces of work to run.
    """

    def __init__(
        self, runner: Runner, name: str, deadline: float, seed: int, honours_pins: bool = False
    ) -> None:
        self._runner, self._name, self._deadline = runner, name, deadline
        self._findings = runner.findings
        self.seed = seed
        self.workers = runner.limits.workers
        self.iterations = runner.limits.iterations
        self.mip_solver = runner.recipe.run_options.mip_solver
        self.start, self.pins = runner.start.plan, runner.start.pins
        self.executor = runner.executor
        self._given_pins = honours_pins and bool(self.pins)

    @property
    def time_left(self) -> float:
        """The seconds that this step still has; `inf` if the run has no time limit."""
        return max(0.0, self._deadline - time.monotonic())

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the user has cancelled, or the answer is proved.

        Ask several times a second; this also keeps the user's progress display going.
        """
        self._runner.report_progress()
        return self._runner.is_settled() or time.monotonic() >= self._deadline

    @property
    def must_stop(self) -> bool:
        """Whether to return even without a plan: on cancelling, or well past the run's limit."""
        self._runner.report_progress()
        return self._runner.is_cancelled() or self._runner.is_long_overdue()

    @property
    def best_plan(self) -> Plan | None:
        """The cheapest feasible plan of the run so far; failing that, the closest."""
        return self._findings.best[0] if self._findings.best else None

    @property
    def best_cost(self) -> float | None:
        """The cost of the cheapest feasible plan so far."""
        return self._findings.cost

    @property
    def lower_bound(self) -> float | None:
        """The best bound of the run so far."""
        return self._findings.lower_bound

    def offer(self, plan: Plan) -> Verdict:
        """Check a plan, and keep it if it is the run's best. Returned plans are offered too."""
        verdict = self._findings.offer(plan)
        self._runner.report_progress()
        return verdict

    def offer_bound(self, value: float) -> None:
        """Give a cost that no plan of the whole problem can beat. Meeting it proves optimality.

        The bound of a stage that honours pins need hold only for the plans that keep them.
        """
        self._findings.offer_bound(value, self._name, self._given_pins)

    def prove_infeasible(self, *causes: Cause) -> None:
        """State that the whole problem has no plan. With no causes, the run looks for some."""
        self._findings.rule_out(causes, self._name, proved=True)

    def suggest_causes(self, *causes: Cause) -> None:
        """Say what may stand in the way of a plan, without claiming that there is none."""
        self._findings.rule_out(causes, self._name, proved=False)

    @property
    def proved_infeasible(self) -> bool:
        return self._findings.status == "infeasible"

    def warn(self, message: str) -> None:
        """Add a sentence to the result's warnings."""
        self._findings.warn(str(message))

    def record(self, name: str, value: float) -> None:
        """Add a figure to the result's `figures`."""
        self._findings.figures[name] = float(value)

    @overload
    def run(
        self, kind: Literal["clustering"], name: str, **inputs: Unpack[_RunArguments]
    ) -> tuple[Cluster, ...]: ...
    @overload
    def run(
        self, kind: Literal["allocation"], name: str, **inputs: Unpack[_RunArguments]
    ) -> Allocation: ...
    @overload
    def run(
        self, kind: Literal["routing", "improvement"], name: str, **inputs: Unpack[_RunArguments]
    ) -> Plan: ...
    @overload
    def run(
        self, kind: Literal["bound"], name: str, **inputs: Unpack[_RunArguments]
    ) -> float | None: ...
    def run(
        self,
        kind: StageKind,
        name: str,
        *,
        share: float = 1.0,
        options: Mapping[str, object] | None = None,
        seed: int | None = None,
        clusters: Sequence[Cluster] | None = None,
        allocation: Allocation | None = None,
        plan: Plan | None = None,
    ) -> Any:
        """Run another stage, through its hook, for `share` of this step's remaining time.

        `options` are defaults that the user's override. A plan that it returns has been offered.
        """
        step = Step(kind, name, options=options or {})
        share = min(max(share, 0.0), 1.0)
        seconds = self.time_left * share if math.isfinite(self._deadline) else math.inf
        inputs = {"clusters": clusters, "allocation": allocation, "plan": plan}
        return self._runner.call(step, seconds, inputs, self.seed if seed is None else seed)
