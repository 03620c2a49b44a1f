"""Production, stock, visits and dispatches: the part of the model of section 4 without routes."""

import contextlib
from collections.abc import Iterator

import numpy as np

from vmi import mip
from vmi.plugin import Context
from vmi_production_routing import inequalities
from vmi_production_routing.needs import TOLERANCE, Flags, Floats, Needs, round_up
from vmi_production_routing.schedule import Schedule, Tours

_WHOLE_GAP = 5e-4
_WHOLE_NODES = 200


class Flows:
    """Constraints (28)-(34), (37)-(43) and (46)-(50), with all costs but those of driving.

    Unless `whole`, quantities may be fractions until `make_whole` is called.
    """

    def __init__(self, needs: Needs, *, whole: bool) -> None:
        self.needs, problem, arrays = needs, needs.problem, needs.problem.arrays
        self.model = model = mip.Model()
        self._whole = ~arrays.products.divisible[:, None]
        stop_cost, fleet = arrays.customers.stop_cost[:, None], arrays.vehicles
        self.visited = model.binaries(needs.open.shape, cost=stop_cost, where=needs.open)
        most_trips = np.minimum(fleet.count[0], needs.open.sum(axis=0))
        self.trips = model.variables(
            arrays.periods, upper=most_trips, cost=fleet.fixed_cost[0], integer=True
        )
        most = needs.most_units
        self.delivered = model.variables(
            most.shape, upper=most, integer=self._whole & whole, where=most > 0
        )
        self.space = (self.delivered * needs.size[:, None]).sum(axis=1)
        model.add(self.space <= self.visited * needs.most_drop)
        model.add(self.delivered <= self.visited[:, None] * most, where=needs.size[:, None] == 0)
        if np.isfinite(needs.capacity):
            model.add(self.space.sum(axis=0) <= self.trips * needs.capacity)

        visits = mip.add_visits(model, problem, self.visited)
        self._levels = mip.add_customer_stock(model, problem, self.delivered, visits)
        self.lots = mip.add_production(model, problem)
        model.update(self.lots.made, integer=self._whole & whole)
        mip.add_depot_stock(model, problem, self.delivered.sum(axis=0)[None], self.lots)

    def visit_shortfalls(self, span: int) -> Iterator[mip.Expression]:
        """Inequalities (53) for each customer and product, as expressions that are at most 0."""
        needs = self.needs
        supplied = self._levels.opening - needs.unserved - needs.demand
        visited = self.visited[:, None].broadcast_to(supplied.shape)
        return inequalities.cover_shortfalls(
            supplied, needs.delivered, visited, needs.driving, span
        )

    def add_pooled_visit_inequalities(self, who: Flags, span: int) -> None:
        """(53) for some customers, summed over products by what they cost to hold; and (55)."""
        needs, customers = self.needs, self.needs.problem.arrays.customers
        weight = customers.holding_cost.mean(axis=2, keepdims=True)
        weight = np.where(weight.any(axis=1, keepdims=True), weight, 1)
        supplied = ((self._levels.opening - needs.unserved - needs.demand) * weight).sum(axis=1)
        needed = (needs.delivered * weight).sum(axis=1)
        for shortfall in inequalities.cover_shortfalls(
            supplied[who], needed[who], self.visited[who], needs.driving, span
        ):
            self.model.add(shortfall <= 0)
        inequalities.add_visit_counts(self.model, needs.fewest_visits()[who], self.visited[who])

    def make_whole(
        self, solution: mip.Solution, context: Context, *choices: mip.Variables
    ) -> mip.Solution | None:
        """The solution with whole quantities, for its visits, setups and further `choices`.

        A fraction of a visit counts as a visit. The model is left as it was.
        """
        model, delivered, made = self.model, self.delivered, self.lots.made
        broken = self._fractions(solution[delivered]).any(axis=(1, 2))
        if not broken.any() and not self._fractions(solution[made]).any():
            return solution
        choices = (self.visited, self.lots.set_up, *choices)
        with self._restoring(*choices):
            for chosen in choices:
                model.fix(chosen, round_up(solution[chosen]))
            with self._restoring(delivered):
                model.fix(delivered[~broken], solution[delivered[~broken]].round(6))
                nearby = self._search_whole(context, share=0.4)
            if nearby.found:
                return nearby
            whole = self._whole[:, 0]
            rounded = mip.dive(model, context, [delivered[:, whole], made[0, whole]], share=0.6)
            found = (
                rounded if rounded.status == "feasible" else self._search_whole(context, share=1)
            )
        return found if found.found else None

    def _fractions(self, units: Floats) -> Flags:
        return np.asarray(self._whole & (np.abs(units - units.round()) > TOLERANCE))

    @contextlib.contextmanager
    def _restoring(self, *blocks: mip.Variables) -> Iterator[None]:
        saved = [self.model.bounds(block) for block in blocks]
        yield
        for block, (lower, upper) in zip(blocks, saved, strict=True):
            self.model.update(block, lower=lower, upper=upper)

    def _search_whole(self, context: Context, share: float) -> mip.Solution:
        for units in self.delivered, self.lots.made:
            self.model.update(units, integer=self._whole)
        solution = mip.solve(self.model, context, share=share, gap=_WHOLE_GAP, nodes=_WHOLE_NODES)
        for units in self.delivered, self.lots.made:
            self.model.update(units, integer=False)
        return solution

    def read(self, solution: mip.Solution, tours: Tours = ()) -> Schedule:
        """The quantities and setups of a solution, with the given tours."""
        delivered, made = (
            np.where(self._whole, units.round(), units.round(9)).clip(min=0)
            for units in (solution[self.delivered], solution[self.lots.made[0]])
        )
        visited = solution[self.visited] > TOLERANCE
        set_up = solution[self.lots.set_up[0]] > TOLERANCE
        return Schedule(
            self.needs.problem, visited, delivered * visited[:, None], set_up, made * set_up, tours
        )
