"""The reformulation of section 4, solved with the cuts of section 5."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

import vmi
from vmi import mip
from vmi.plugin import Context
from vmi_production_routing import inequalities
from vmi_production_routing.arrays import Flags
from vmi_production_routing.flows import FlowModel
from vmi_production_routing.needs import Needs
from vmi_production_routing.options import CutOptions
from vmi_production_routing.routes import route_allocation

_MOST_SHORTFALL_TERMS = 150_000_000
_MOST_LEGS = 400_000
_LISTED_CUSTOMERS = 6
_VIOLATION = 1e-3


def branch_and_cut(problem: vmi.Problem, context: Context, options: CutOptions) -> None:
    """Offer the context every plan and bound that is found, or the proof that there is no plan."""
    needs = Needs(problem)
    if (needs.open.sum(axis=0) ** 2).sum() / 2 > _MOST_LEGS:
        context.warn(
            f"Branch and cut was left out: its model would have over {_MOST_LEGS:,} legs. "
            "Plan fewer customers or periods at a time."
        )
        return
    formulation = Formulation(needs, context, options.inequalities)
    root = mip.tighten(formulation.model, context, formulation.separate, share=0.6)
    if root.found:
        context.offer_bound(root.bound)
        context.record("root_bound", root.bound)
    result = mip.solve_with_cuts(
        formulation.model,
        context,
        formulation.separate,
        cutoff=math.inf if context.best_cost is None else context.best_cost,
        mend=formulation.offer_plan,
    )
    if result.status == "infeasible" and context.best_cost is None:
        context.prove_infeasible()
    else:
        context.offer_bound(result.bound)


class Formulation:
    """The model (27)-(50), and its cuts. If `tightened`, inequalities (51)-(57) are among them."""

    def __init__(self, needs: Needs, context: Context, tightened: bool) -> None:
        self._needs, self._context, self._tightened = needs, context, tightened
        self._flows = flows = FlowModel(needs, whole=True)
        self.model = flows.model
        self._arcs: dict[int, mip.Arcs] = {}
        self._shortfalls: list[mip.Expression] = []
        for period in np.flatnonzero(needs.driving).tolist():
            who = np.flatnonzero(needs.open[:, period])
            visited, trips = flows.visited[who, period], flows.trips[period]
            self._arcs[period] = mip.add_arcs(self.model, needs.problem, 0, who, visited, trips)
        if tightened:
            self._add_inequalities()
        for period, arcs in self._arcs.items():
            if len(arcs.customers) <= _LISTED_CUSTOMERS:
                for cut in self._cuts_of(period, _subsets(len(arcs.customers))):
                    self.model.add(cut)

    def separate(self, solution: mip.Solution) -> Iterator[mip.Constraint]:
        """The constraints (36), (53) and (57) that a solution, whole or fractional, breaks."""
        for shortfall in self._shortfalls:
            yield shortfall[solution[shortfall] > _VIOLATION] <= 0
        capacity = self._needs.capacity
        for period, arcs in self._arcs.items():
            if self._context.should_stop():
                return
            if 0 < capacity < math.inf:
                load = self._flows.space[arcs.customers, period]
                yield from mip.capacity_cuts(arcs, solution, load, capacity)
            # (36) lets a subtour that delivers nothing pass, so whole solutions always need (57).
            driven = solution[arcs.used]
            if self._tightened or np.array_equal(driven, driven.round()):
                yield from mip.subtour_cuts(arcs, solution)

    def offer_plan(self, solution: mip.Solution) -> float | None:
        """Offer a whole solution, routed afresh if it breaks a cut. Returns the best cost."""
        context, problem = self._context, self._needs.problem
        periods = range(problem.arrays.periods)
        tours = [self._arcs[t].read(solution) if t in self._arcs else [] for t in periods]
        schedule = self._flows.read(solution, tours)
        if not context.offer(plan := schedule.to_plan()).feasible:
            context.offer(route_allocation(problem, context, schedule.to_allocation(), plan))
        return context.best_cost

    def _add_inequalities(self) -> None:
        model, needs, flows = self.model, self._needs, self._flows
        inequalities.add_setup_inequalities(model, needs, flows.lots)
        inequalities.add_dispatch_inequalities(model, needs, flows.trips)
        inequalities.add_visit_counts(model, needs.fewest_visits(), flows.visited)
        model.add(flows.visited <= flows.trips, where=needs.open)
        # The terms of (53) grow with the cube of their span.
        affordable = int((_MOST_SHORTFALL_TERMS / max(needs.demand.size, 1)) ** (1 / 3))
        span = min(inequalities.LONGEST_SPAN, max(2, affordable))
        self._shortfalls = list(flows.visit_shortfalls(span))
        for shortfall in self._shortfalls[:2]:
            model.add(shortfall <= 0)

    def _cuts_of(self, period: int, sets: Flags) -> Iterator[mip.Constraint]:
        """(36), and if tightened (57), for each row of `sets[set, position in the arcs]`."""
        arcs, capacity = self._arcs[period], self._needs.capacity
        nodes = np.pad(sets, ((0, 0), (1, 0)))
        inner = (arcs.used * (nodes[:, arcs.tail] & nodes[:, arcs.head])).sum(axis=1)
        entered = (arcs.visited * sets).sum(axis=1) - inner
        if 0 < capacity < math.inf:
            load = self._flows.space[arcs.customers, period]
            yield entered * capacity >= (load * sets).sum(axis=1)
        if self._tightened:
            row, member = np.nonzero(sets)
            yield entered[row] >= arcs.visited[member]


def _subsets(count: int) -> Flags:
    """All sets of two or more. No solver here adds cuts inside its tree, so few are listed."""
    sets = np.array(list(itertools.product([False, True], repeat=count)), np.bool_)
    return np.asarray(sets[sets.sum(axis=1) > 1])
