"""Production, stock, visits and dispatches: the part of the model of section 4 without routes."""

from collections.abc import Iterator

import numpy as np

from vmi import mip
from vmi_production_routing import inequalities
from vmi_production_routing.arrays import TOLERANCE, Flags
from vmi_production_routing.needs import Needs
from vmi_production_routing.schedule import Schedule, Tours


class FlowModel:
    """Constraints (28)-(34), (37)-(43) and (46)-(50), with all costs but those of driving.

    Unless `whole`, quantities may be fractions, which `whole_units.make_whole` then rounds.
    """

    def __init__(self, needs: Needs, *, whole: bool) -> None:
        self.needs, problem, arrays = needs, needs.problem, needs.problem.arrays
        self.model = model = mip.Model()
        self.indivisible = ~arrays.products.divisible[:, None]
        stop_cost, fleet = arrays.customers.stop_cost[:, None], arrays.vehicles
        self.visited = model.binaries(needs.open.shape, cost=stop_cost, where=needs.open)
        most_trips = np.minimum(fleet.count[0], needs.open.sum(axis=0))
        self.trips = model.variables(
            arrays.periods, upper=most_trips, cost=fleet.fixed_cost[0], integer=True
        )
        most = needs.most_units
        self.delivered = model.variables(
            most.shape, upper=most, integer=self.indivisible & whole, where=most > 0
        )
        self.space = (self.delivered * needs.size[:, None]).sum(axis=1)
        model.add(self.space <= self.visited * needs.most_drop)
        model.add(self.delivered <= self.visited[:, None] * most, where=needs.size[:, None] == 0)
        if np.isfinite(needs.capacity):
            model.add(self.space.sum(axis=0) <= self.trips * needs.capacity)

        visits = mip.add_visits(model, problem, self.visited)
        levels = mip.add_customer_stock(model, problem, self.delivered, visits)
        self._delivered_earlier = levels.opening - needs.unserved - needs.demand
        self.lots = mip.add_production(model, problem)
        model.update(self.lots.made, integer=self.indivisible & whole)
        mip.add_depot_stock(model, problem, self.delivered.sum(axis=0)[None], self.lots)

    def visit_shortfalls(self, span: int) -> Iterator[mip.Expression]:
        """Inequalities (53) for each customer and product, as expressions that are at most 0."""
        needs, supplied = self.needs, self._delivered_earlier
        visited = self.visited[:, None].broadcast_to(supplied.shape)
        return inequalities.cover_shortfalls(
            supplied, needs.delivered, visited, needs.driving, span
        )

    def add_summed_visit_inequalities(self, who: Flags, span: int) -> None:
        """(53) for some customers, summed over products by what they cost to hold; and (55)."""
        needs, customers = self.needs, self.needs.problem.arrays.customers
        weight = customers.holding_cost.mean(axis=2, keepdims=True)
        weight = np.where(weight.any(axis=1, keepdims=True), weight, 1)
        supplied = (self._delivered_earlier * weight).sum(axis=1)
        needed = (needs.delivered * weight).sum(axis=1)
        for shortfall in inequalities.cover_shortfalls(
            supplied[who], needed[who], self.visited[who], needs.driving, span
        ):
            self.model.add(shortfall <= 0)
        inequalities.add_visit_counts(self.model, needs.fewest_visits()[who], self.visited[who])

    def read(self, solution: mip.Solution, tours: Tours = ()) -> Schedule:
        """The quantities and setups of a solution, with the given tours."""
        delivered, made = (
            np.where(self.indivisible, units.round(), units.round(9)).clip(min=0)
            for units in (solution[self.delivered], solution[self.lots.made[0]])
        )
        visited = solution[self.visited] > TOLERANCE
        set_up = solution[self.lots.set_up[0]] > TOLERANCE
        return Schedule(
            self.needs.problem, visited, delivered * visited[:, None], set_up, made * set_up, tours
        )
