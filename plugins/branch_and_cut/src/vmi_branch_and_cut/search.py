"""The paper's Algorithm 1: cut, branch, and cut again.

Identical vehicles start as one pool. When the best solution of that relaxation is no plan, the
vehicles that it uses get variables of their own, so the model grows towards the paper's.
"""

import math
from collections.abc import Iterator

import numpy as np

import vmi
from vmi import mip
from vmi.plugin import Context
from vmi_branch_and_cut.cuts import SetRounding, subtour_cuts
from vmi_branch_and_cut.dealing import can_count_trips
from vmi_branch_and_cut.formulation import Formulation, Group, is_too_large
from vmi_branch_and_cut.inequalities import add_inequalities
from vmi_branch_and_cut.itineraries import direct_itineraries, itineraries_of
from vmi_branch_and_cut.options import BranchAndCutOptions
from vmi_branch_and_cut.trip_choice import choose_trips

_WORTH_FINDING = 5e-7  # a plan that nothing beats by this share counts as optimal


class BranchAndCut:
    """Gives its plans, its bounds and any proof of infeasibility to the context."""

    def __init__(self, problem: vmi.Problem, context: Context, options: BranchAndCutOptions):
        self._problem, self._context, self._options = problem, context, options
        customers, vehicles = problem.arrays.customers, problem.arrays.vehicles
        counts_trips = options.count_full_loads and can_count_trips(problem)
        self._is_counted = customers.full_truckload & counts_trips
        useful = mip.delivery_limits(problem).trips
        if not problem.rules.split_deliveries:
            useful = np.minimum(useful, len(customers))
        self._fleet = np.minimum(vehicles.count, useful).astype(np.intp)
        # By vehicle type and period: how many vehicles have variables of their own.
        self._told_apart = np.minimum(self._fleet, 0 if options.pool_vehicles else len(customers))
        self._is_first_model = True

    def run(self) -> None:
        while not self._context.should_stop():
            groups = list(self._groups())
            stops = [len(group.customers) for group in groups]
            arcs = sum(count**2 for count in stops)
            if is_too_large(self._problem, sum(stops), arcs, self._context.time_left):
                self._context.warn(
                    "Branch-and-cut stopped, because its model is too large for the time left "
                    'or for memory. The method and the bound "auto" suit large problems.'
                )
                return
            formulation = self._formulate(groups)
            solution = self._solve(formulation)
            if solution.status != "optimal" or not self._refine(formulation, solution):
                return

    def _groups(self) -> Iterator[Group]:
        customers = self._problem.arrays.customers
        for vehicle, period in np.argwhere(self._fleet).tolist():
            served = customers.allows[:, vehicle] & customers.open[:, period] & ~self._is_counted
            single = int(self._told_apart[vehicle, period])
            for size in [1] * single + [int(self._fleet[vehicle, period]) - single]:
                if size and served.any():
                    yield Group(vehicle, period, size, np.flatnonzero(served))

    def _formulate(self, groups: list[Group]) -> Formulation:
        counted = direct_itineraries(self._problem, np.flatnonzero(self._is_counted).tolist())
        formulation = Formulation(self._problem, counted, groups)
        add_inequalities(formulation, self._options.without)
        for earlier, pool in formulation.consecutive_tours():
            if pool.group.size > 1 and "24" in self._options.without:
                # Without any order, the pool would stand in for the vehicles just told apart.
                formulation.model.add(pool.trips <= earlier.trips * pool.group.size)
        formulation.relax_units(self._is_first_model)
        return formulation

    def _solve(self, formulation: Formulation) -> mip.Solution:
        context, model, rounding = self._context, formulation.model, SetRounding(formulation)

        def separate(solution: mip.Solution) -> Iterator[mip.Constraint]:
            yield from subtour_cuts(formulation, solution)
            if "set-rounding" not in self._options.without:
                yield from rounding.cuts(solution)

        self._note("lp_bound", mip.solve(model, context, relax=True))
        root = mip.tighten(model, context, separate, share=0.6 if self._options.branch else 1)
        self._note("root_bound", root)
        if not self._options.branch or context.should_stop():
            return mip.Solution("unknown")
        solution = mip.solve_with_cuts(
            model,
            context,
            separate,
            cutoff=self._cutoff(),
            mend=lambda found: self._mend(formulation, found),
        )
        self._prove(solution)
        return solution

    def _note(self, figure: str, relaxation: mip.Solution) -> None:
        self._prove(relaxation)
        if relaxation.found and self._is_first_model:
            self._context.record(figure, relaxation.bound)

    def _prove(self, solution: mip.Solution) -> None:
        if solution.status == "infeasible" and self._context.best_cost is None:
            self._context.prove_infeasible()
        self._context.offer_bound(solution.bound)

    def _cutoff(self) -> float:
        cost = self._context.best_cost
        return math.inf if cost is None else cost * (1 - _WORTH_FINDING)

    def _mend(self, formulation: Formulation, solution: mip.Solution) -> float:
        """Make a plan from a whole-numbered solution, even one with subtours or pooled loads."""
        problem, context = self._problem, self._context
        context.offer_bound(solution.bound)
        is_readable = all(solution[tour.calls].max() < 1.5 for tour in formulation.tours)
        if is_readable and context.offer(formulation.plan(solution)).feasible:
            return self._cutoff()
        trips = formulation.itineraries(solution)
        candidates = [*trips, *direct_itineraries(problem, range(len(problem.arrays.customers)))]
        start = itineraries_of(problem, context.best_plan or vmi.Plan())
        if context.best_cost is None or not can_count_trips(problem):
            start |= trips
        if plan := choose_trips(problem, context, start, candidates, share=0.2, nodes=200):
            context.offer(plan)
        return self._cutoff()

    def _refine(self, formulation: Formulation, solution: mip.Solution) -> bool:
        """Ask for whole units and tell apart the pooled vehicles that drive; False if both held."""
        changed, self._is_first_model = self._is_first_model, False
        for tour in formulation.tours:
            if tour.group.size > 1 and (trips := round(solution.value(tour.trips))):
                self._told_apart[tour.group.fleet] += trips
                changed = True
        return changed
