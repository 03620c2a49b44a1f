"""The loop of section 6: setups, visits and routes in turn, with diversification."""

import math
from collections.abc import Mapping

import vmi
from vmi.plugin import Allocation, Context
from vmi_production_routing.diversification import as_text
from vmi_production_routing.options import LoopOptions, VisitOptions
from vmi_production_routing.schedule import Schedule

_VISIT_ROUNDS = 4
_SCHEDULES_A_BATCH = 4
_EXPLORING_SHARE = 0.3
_SUBPROBLEM_SHARE = _MENDING_SHARE = 0.25
_FILL_STEP, _LEAST_FILL = 0.05, 0.5


def decompose(
    problem: vmi.Problem, context: Context, options: LoopOptions, plan: vmi.Plan
) -> vmi.Plan:
    """Alternate between batches of new setup schedules and a descent from each batch's best."""
    loop = _Loop(problem, context, options)
    if not context.offer(plan).feasible:
        mend_only = {"patience": 0}
        plan = context.run(
            "improvement", "reassignment", share=_MENDING_SHARE, plan=plan, options=mend_only
        )
    loop.note(plan)
    stalled = 0
    while stalled < options.patience and not loop.is_over():
        cost, schedules = context.best_cost, loop.schedules
        loop.run_batch()
        improved = context.best_cost != cost
        stalled = 0 if improved else stalled + max(1, loop.schedules - schedules)
    context.record("ccj_iterations", loop.rounds)
    return context.best_plan or plan


class _Loop:
    def __init__(self, problem: vmi.Problem, context: Context, options: LoopOptions) -> None:
        self.problem, self.context, self.options = problem, context, options
        self.rounds = self.schedules = 0
        self._fill = VisitOptions().fill
        self._setups_tried: list[str] = []
        self._local_optima: dict[str, list[str]] = {}
        """By setup schedule: the visits on which it has settled."""
        self._batch: list[tuple[float, vmi.Plan]] = []

    def is_over(self) -> bool:
        return self.rounds >= (self.context.iterations or math.inf) or self.context.should_stop()

    def note(self, plan: vmi.Plan) -> float:
        """Add a plan to the batch, and return its cost; `inf` if it breaks a rule."""
        verdict = self.context.offer(plan)
        cost = verdict.cost.total if verdict.feasible else math.inf
        self._batch.append((cost, plan))
        return cost

    def run_batch(self) -> None:
        """Try a few setup schedules, keeping time in reserve for a descent from the best."""
        context = self.context
        reserve = context.time_left * (1 - _EXPLORING_SHARE) if self.options.reassign else 0
        reserve = reserve if context.iterations is None else 0
        for _ in range(_SCHEDULES_A_BATCH):
            if self.is_over() or context.time_left < reserve:
                break
            self._settle_visits(self._next_setups(), reserve)
        if self.options.reassign and self._batch and not context.should_stop():
            _, best = min(self._batch, key=lambda entry: entry[0])
            context.run("improvement", "reassignment", plan=best, seed=self._seed)
        self._batch.clear()

    def _next_setups(self) -> Allocation:
        self.schedules += 1
        options = {"avoid_setups": self._setups_tried}
        return self._allocate("ccj-setups", options, self.context.best_plan)

    def _settle_visits(self, setups: Allocation, reserve: float) -> None:
        """Choose visits, route them and update their costs, until that gains nothing."""
        lots = Schedule.of_plan(self.problem, vmi.Plan(production=setups.production))
        key = as_text(lots.setups_paid)
        if key not in self._setups_tried:
            self._setups_tried.append(key)
        avoided = self._local_optima.setdefault(key, [])
        plan, lowest, visits = self.context.best_plan, math.inf, ""
        for _ in range(_VISIT_ROUNDS):
            self.rounds += 1
            options = {"avoid_visits": avoided, "fill": self._fill}
            plan = self._route(self._allocate("ccj-visits", options, plan, setups), plan)
            if (cost := self.note(plan)) >= lowest and math.isfinite(lowest):
                break
            lowest, visits = cost, as_text(Schedule.of_plan(self.problem, plan).visited)
            if self.is_over() or self.context.time_left < reserve:
                break
        avoided.append(visits)

    def _allocate(
        self,
        stage: str,
        options: Mapping[str, object],
        plan: vmi.Plan | None,
        allocation: Allocation | None = None,
    ) -> Allocation:
        return self.context.run(
            "allocation",
            stage,
            share=_SUBPROBLEM_SHARE,
            options=options,
            seed=self._seed,
            plan=plan,
            allocation=allocation,
        )

    def _route(self, allocation: Allocation, last: vmi.Plan | None) -> vmi.Plan:
        plan = self.context.run(
            "routing",
            self.options.reroute_with,
            share=_SUBPROBLEM_SHARE,
            allocation=allocation,
            plan=last,
        )
        codes = {violation.code for violation in self.context.offer(plan).violations}
        if codes & {"vehicle_capacity", "fleet_size"}:
            self._fill = max(_LEAST_FILL, self._fill - _FILL_STEP)
        return plan

    @property
    def _seed(self) -> int:
        return self.context.seed + self.rounds
