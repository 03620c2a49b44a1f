"""The second subproblem of section 6: visits and quantities, for given setups."""

import attrs
import numpy as np

import vmi
from vmi import mip
from vmi.plugin import Allocation, Context
from vmi_production_routing import diversification, inequalities
from vmi_production_routing.arrays import TOLERANCE, Flags
from vmi_production_routing.estimates import estimate_travel
from vmi_production_routing.flows import FlowModel
from vmi_production_routing.needs import Needs
from vmi_production_routing.options import VisitOptions
from vmi_production_routing.pooled import PooledModel
from vmi_production_routing.schedule import Schedule, read_lots
from vmi_production_routing.whole_units import make_whole

_GAP = 0.002
_SPAN = 6
_DRAFT_SHARE, _SEARCH_SHARE = 0.5, 0.2
_MOST_SEARCHED = 1000
"""With more quantities than this, a solver seldom betters the draft in the time that it has."""
_CHANGED_SHARE = 0.05


def choose_visits(
    problem: vmi.Problem,
    context: Context,
    options: VisitOptions,
    allocation: Allocation,
    plan: vmi.Plan | None,
) -> Allocation:
    """Visits at the costs that the plan's routes suggest; the given allocation if none is found."""
    set_up, _ = read_lots(problem, allocation.production)
    subproblem = _Subproblem(problem, context, options, set_up, plan)
    flows, drafted = subproblem.flows, subproblem.complete(subproblem.draft())
    best = make_whole(flows, drafted, context) if drafted.found else None
    if best is None or flows.delivered.exists.sum() <= _MOST_SEARCHED:
        searched = subproblem.search(drafted if best else None)
        if searched.found and (best is None or searched.objective < drafted.objective - TOLERANCE):
            best = make_whole(flows, searched, context) or best
    return subproblem.read(best) if best else allocation


class _Subproblem:
    def __init__(
        self,
        problem: vmi.Problem,
        context: Context,
        options: VisitOptions,
        set_up: Flags,
        plan: vmi.Plan | None,
    ) -> None:
        self._context, self._options, self._set_up = context, options, set_up
        self._needs = needs = Needs(problem)
        known = Schedule.of_plan(problem, plan or vmi.Plan())
        self._costs = costs = estimate_travel(known)
        self.flows = flows = FlowModel(needs, whole=False)
        model = flows.model
        model.add_cost((flows.visited * costs.visit).sum() + (flows.trips * costs.dispatch).sum())
        model.update(flows.trips, integer=needs.loads_are_few)
        model.add(flows.visited <= flows.trips, where=needs.open & needs.loads_are_few)
        model.add(flows.space.sum(axis=0) <= needs.fleet_room(options.fill))
        model.fix(flows.lots.set_up[0], set_up)

    def draft(self) -> Flags:
        """Visits from the pooled model, which is quick at any size; none if it has no solution."""
        pooled = PooledModel(self._needs, self._costs, self._options.fill)
        pooled.model.fix(pooled.lots.set_up[0], self._set_up)
        self._diversify(pooled.model, pooled.visited)
        rounded = mip.dive(pooled.model, self._context, [pooled.visited], share=_DRAFT_SHARE)
        if not rounded.found:
            return np.zeros_like(self._needs.open)
        return rounded[pooled.visited] > TOLERANCE

    def complete(self, visited: Flags) -> mip.Solution:
        """Quantities for these visits. Failing that, with more visits, and then other setups."""
        flows, model, context = self.flows, self.flows.model, self._context
        blocks = [flows.lots.set_up[0], flows.visited]
        blocks += [flows.trips[None]] if self._needs.loads_are_few else []
        model.fix(flows.visited, visited)
        solution = mip.dive(model, context, blocks)
        model.update(flows.visited, upper=1)
        if not solution.found:
            solution = mip.dive(model, context, blocks, share=_DRAFT_SHARE)
        model.update(flows.visited, lower=0)
        if solution.status == "infeasible" and flows.lots.set_up.exists.any():
            model.update(flows.lots.set_up, lower=0, upper=1)
            if self._options.inequalities:
                inequalities.add_setup_inequalities(model, self._needs, flows.lots)
            solution = mip.dive(model, context, blocks, share=_DRAFT_SHARE)
        return solution

    def search(self, start: mip.Solution | None) -> mip.Solution:
        """The whole subproblem as one MIP."""
        flows = self.flows
        if self._options.inequalities:
            flows.add_summed_visit_inequalities(np.ones(len(self._needs.open), np.bool_), _SPAN)
        self._diversify(flows.model, flows.visited)
        share = _SEARCH_SHARE if start else 0.8
        return mip.solve(flows.model, self._context, share=share, gap=_GAP, start=start)

    def read(self, solution: mip.Solution) -> Allocation:
        """Its allocation, less the visits that bring nothing and shorten no route."""
        schedule = self.flows.read(solution)
        useful = schedule.delivered.any(axis=1) | (self._costs.visit < 0)
        return attrs.evolve(schedule, visited=schedule.visited & useful).to_allocation()

    def _diversify(self, model: mip.Model, visited: mip.Variables) -> None:
        for text in self._options.avoid_visits:
            changes = max(1, round(_CHANGED_SHARE * text.count("1")))
            diversification.add_cut(model, visited, text, changes=changes, option="avoid_visits")
