"""The improvement stage `exact`: prove a plan optimal, or the problem impossible.

It solves a relaxation of the whole model, and has `quantities` turn the routes into a true plan.
While that plan costs more than the relaxation promised, the relaxation is made stricter.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import attrs
import numpy as np

from vmi.builtin.improvement.filling import fill, without_empty_stops
from vmi.formulations.blocks.held import Held
from vmi.formulations.blocks.limits import delivery_limits
from vmi.formulations.exact.fleet import Fleet, Shift, shifts_of
from vmi.formulations.exact.whole import WholeModel
from vmi.formulations.tours import Tour, cheapest_tours
from vmi.model.pins import Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.replanning.keeping import check_with_pins
from vmi.plugin import Context, features_except, option, stage
from vmi.solvers.mip.cutting import tighten
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import solve

_QUICK_POOL, _LARGEST_POOL, _LARGEST_MODEL = 3_000, 20_000, 150_000  # variables
_MOST_IN_POOL = 10  # customers of one vehicle type
_MOST_TRIPS = 20_000  # the pool only counts them, but a plan lists each one
_BUILD_SECONDS = 1e-5  # for each variable
_DEEPEST = 64  # vehicles of a shift, or trips of a vehicle
_QUICK_NODES = 1_000
_FEW_ITERATIONS = 10_000
_CLOSE = 5e-7  # half of the gap at which a run counts as optimal


@attrs.frozen(kw_only=True)
class ExactOptions:
    only_if_small: bool = option(False, "Skip at once a problem too large to prove in seconds.")


@stage("improvement", "exact", features=features_except(), options=ExactOptions, honours_pins=True)
def solve_exactly(
    problem: Problem, context: Context, options: ExactOptions, plan: Plan | None = None
) -> Plan | None:
    """Seek a cheaper plan with one MIP for the whole model, and prove a bound or an optimum."""
    if plan is not None:
        context.offer(plan)
    before = context.best_cost
    proof = _Proof(problem, context, context.pins, options.only_if_small)
    if proof.is_worth_trying:
        warm_up()
        proof.run()
    return plan if context.best_cost == before else context.best_plan


def has_plan(problem: Problem, context: Context, pins: Pins) -> bool | None:
    """Whether a small problem has a plan that keeps these pins; None if that is not found out."""
    proof = _Proof(problem, context, pins, quick=True)
    return proof.find_any() if proof.is_worth_trying else None


class _Proof:
    """`depth` is how many vehicles of a shift, and trips of a vehicle, are modelled in full."""

    def __init__(self, problem: Problem, context: Context, pins: Pins, quick: bool) -> None:
        self.problem, self.context, self.pins, self.quick = problem, context, pins, quick
        self.spare = pins.spare_fleet(problem)
        self.shifts = shifts_of(self.spare, Held.of(problem, pins).calls > 0 if pins else None)
        pool_size = _pool_size(problem, self.shifts)
        self.is_worth_trying = not quick or pool_size <= _QUICK_POOL
        self.pooled = pooled = pool_size <= _LARGEST_POOL
        self.tours: dict[int, list[Tour]] = {}
        self.depth = 0 if pooled else self._depth_without_pool()
        self.whole_units = not pooled

    def run(self) -> None:
        while (whole := self._build()) is not None:
            solution = self._solve(whole)
            if solution.status != "optimal" or self._is_closed(solution) or self._is_brief:
                return
            if not self._refine(whole, solution):
                return

    def find_any(self) -> bool | None:
        while (whole := self._build()) is not None:
            whole.model.minimize(0)
            solution = solve(whole.model, self.context, share=0.5, nodes=_QUICK_NODES)
            if not solution.found:
                return False if solution.status == "infeasible" and self._is_relaxation else None
            if whole.pooled_trips(solution) > _MOST_TRIPS:
                break
            plan = fill(self.problem, self.context, whole.read(solution), self.pins)
            if plan and check_with_pins(self.problem, plan, self.pins).feasible:
                return True
            if not self._refine(whole, solution):
                break
        return None

    @property
    def _is_relaxation(self) -> bool:
        """Whether the model holds every plan, so that its bounds are the problem's."""
        return self.pooled or all(shift.fits(self.depth) for shift in self.shifts)

    @property
    def _is_brief(self) -> bool:
        """With no clock to stop it, a quick try beside a short search is one pass over the pool."""
        few = (self.context.iterations or math.inf) < _FEW_ITERATIONS
        return self.quick and few and self.context.best_cost is not None

    def _depth_of(self, shift: Shift) -> int:
        return 0 if self.pooled and shift.pool_is_exact else self.depth

    def _depth_without_pool(self) -> int:
        """Enough for every plan if that is a modest number, else a few more than the best has."""
        needed = max((max(shift.vehicles, shift.trips) for shift in self.shifts), default=0)
        if needed <= _DEEPEST:
            return int(needed)
        plan = self.context.best_plan or Plan()
        trips = np.bincount([r.period for r in plan.routes], [len(r.trips) for r in plan.routes], 1)
        return int(trips.max()) + 2

    def _size(self) -> int:
        """Roughly how many variables the stocks and the slots take."""
        arrays, products = self.problem.arrays, len(self.problem.products)
        size = len(arrays.sites) * arrays.periods * products * 4
        for shift in self.shifts:
            stops = math.prod(shift.slots(self._depth_of(shift))) * len(shift.customers)
            size += stops * (len(shift.customers) + products)
        return size

    def _build(self) -> WholeModel | None:
        problem, context, size = self.problem, self.context, self._size()
        if self.quick and size > 2 * _QUICK_POOL:
            return None
        if size > _LARGEST_MODEL:
            context.warn(
                f"The exact model would have about {size:,} variables, too many to solve, so "
                "the plan is not proved optimal."
            )
            return None
        model, fleets, most_trips = Model(), [], delivery_limits(problem, pins=self.pins).trips
        for shift in self.shifts:
            if context.should_stop() or size * _BUILD_SECONDS > context.time_left:
                return None
            tours = self._tours_of(shift.vehicle) if self.pooled else []
            depth = self._depth_of(shift)
            fleets.append(Fleet(model, self.spare, shift, depth, tours, most_trips[shift.period]))
        whole = WholeModel(model, problem, fleets, self.pins)
        if self.whole_units:
            whole.require_whole_units()
        return whole

    def _tours_of(self, vehicle: int) -> list[Tour]:
        if vehicle not in self.tours:
            served = _served_by(vehicle, self.shifts)
            self.tours[vehicle] = cheapest_tours(self.problem, vehicle, served)
        return self.tours[vehicle]

    def _solve(self, whole: WholeModel) -> Solution:
        context = self.context
        self._offer_bound(tighten(whole.model, context, whole.cuts, share=0.3).bound)
        # Plain branching settles most small problems soonest, and yields a plan for the others.
        solution = self._search(whole, share=0.3, nodes=_QUICK_NODES, cut_rounds=0)
        if solution.status in ("feasible", "unknown") and not self._is_brief:
            limited = self.quick and context.iterations is not None
            solution = self._search(whole, share=0.95, nodes=_QUICK_NODES if limited else None)
        return solution

    def _search(
        self, whole: WholeModel, *, share: float, nodes: int | None, cut_rounds: int = 4
    ) -> Solution:
        context = self.context
        cutoff = math.inf if context.best_cost is None else context.best_cost * (1 - _CLOSE)
        solution = solve(
            whole.model, context, share=share, nodes=nodes, cutoff=cutoff, cut_rounds=cut_rounds
        )
        trips = whole.pooled_trips(solution) if solution.found else 0
        if trips > _MOST_TRIPS:
            context.warn(f"A plan would need about {trips:,.0f} trips. Check the problem's units.")
        elif solution.found and (
            plan := fill(self.problem, context, whole.read(solution), self.pins)
        ):
            without_empty_stops(self.problem, context, plan)
        self._offer_bound(solution.bound)
        if solution.status == "infeasible" and cutoff == math.inf and self._is_relaxation:
            context.prove_infeasible()
        return solution

    def _offer_bound(self, bound: float) -> None:
        if self._is_relaxation and math.isfinite(bound):
            self.context.offer_bound(bound)

    def _is_closed(self, solution: Solution) -> bool:
        cost = self.context.best_cost
        return cost is not None and cost - solution.bound <= 2 * _CLOSE * cost

    def _refine(self, whole: WholeModel, solution: Solution) -> bool:
        """Make the model stricter where this solution slipped through, if that is possible."""
        loose = [
            fleet
            for fleet in whole.fleets
            if not fleet.shift.pool_is_exact and solution[fleet.repeats].any()
        ]
        fractional = not self.whole_units and whole.has_fractions(solution)
        if fractional:
            self.whole_units = True
        elif loose:
            self.depth = max(2 * self.depth, *(round(solution.value(f.trips)) for f in loose), 2)
        return (fractional or bool(loose)) and self.depth <= _DEEPEST


def _served_by(vehicle: int, shifts: Iterable[Shift]) -> list[int]:
    return sorted({int(c) for shift in shifts if shift.vehicle == vehicle for c in shift.customers})


def _pool_size(problem: Problem, shifts: list[Shift]) -> float:
    """The quantities in a pool of all tours: each customer is in half of the sets."""
    if any(len(_served_by(v, shifts)) > _MOST_IN_POOL for v in {s.vehicle for s in shifts}):
        return math.inf
    stops = sum(len(shift.customers) * 2 ** (len(shift.customers) - 1) for shift in shifts)
    return float(stops * len(problem.products))
