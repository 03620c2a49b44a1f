"""What visits and dispatches cost to drive: first guesses, and updates from routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.needs import Floats
from vmi_production_routing.schedule import Tours

_NEAR_NEIGHBOURS = 3


class TravelCosts(NamedTuple):
    """Estimates of driving: for a `visit[customer, period]`, and for a `dispatch[period]`."""

    visit: Floats
    dispatch: Floats


class Legs:
    """The cost of each leg. Node 0 is the plant, and node `c + 1` is customer `c`."""

    def __init__(self, problem: vmi.Problem) -> None:
        sites = np.arange(len(problem.arrays.sites))
        self.cost = mip.leg_costs(problem, 0, sites[:, None], sites) * (sites[:, None] != sites)
        self._periods = problem.arrays.periods

    def length(self, tour: Sequence[int]) -> float:
        nodes = _nodes(tour)
        return float(self.cost[nodes[:-1], nodes[1:]].sum())

    def detours(self, tour: Sequence[int], customers: Sequence[int]) -> Floats:
        """`[customer, position]`: what it adds to the tour to call there."""
        nodes, new = _nodes(tour), np.array(customers, np.intp)[:, None] + 1
        tail, head = nodes[:-1], nodes[1:]
        return np.asarray(self.cost[tail, new] + self.cost[new, head] - self.cost[tail, head])

    def savings(self, tour: Sequence[int]) -> Floats:
        """What the tour saves by skipping each one of its customers."""
        nodes = _nodes(tour)
        last, here, onward = nodes[:-2], nodes[1:-1], nodes[2:]
        return np.asarray(self.cost[last, here] + self.cost[here, onward] - self.cost[last, onward])

    def with_inserted(self, tour: Sequence[int], customers: Sequence[int]) -> list[int]:
        """The tour with each of the customers, in turn, at its cheapest position."""
        longer = list(tour)
        for customer in customers:
            longer.insert(int(self.detours(longer, [customer]).argmin()), customer)
        return longer

    def estimate(self, tours: Tours = ()) -> TravelCosts:
        """The cost update of section 6.

        A visit costs what skipping it saves, or else its cheapest insertion, and a dispatch the
        rest of the tours' cost. A period with no tours gets the mean of the others.
        """
        known = {period: self._margins(driven) for period, driven in enumerate(tours) if driven}
        visit, dispatch = self._guess()
        if known:
            visit = np.mean([margins for margins, _ in known.values()], axis=0)
            dispatch = float(np.mean([rest for _, rest in known.values()]))
        columns = [known.get(period, (visit, dispatch)) for period in range(self._periods)]
        visits, dispatches = zip(*columns, strict=True)
        return TravelCosts(np.column_stack(visits), np.array(dispatches))

    def _guess(self) -> tuple[Floats, float]:
        both_ways = (self.cost + self.cost.T)[1:]
        if not len(both_ways):
            return np.zeros(0), 0.0
        nearest = np.sort(both_ways, axis=1)[:, 1 : _NEAR_NEIGHBOURS + 1]
        return nearest.mean(axis=1) / 2, float(both_ways[:, 0].mean())

    def _margins(self, tours: Sequence[Sequence[int]]) -> tuple[Floats, float]:
        everyone = range(len(self.cost) - 1)
        visit = np.min([self.detours(tour, everyone).min(axis=1) for tour in tours], axis=0)
        rest = 0.0
        for tour in tours:
            savings = visit[list(tour)] = self.savings(tour)
            rest += self.length(tour) - savings.sum()
        return visit, max(rest, 0.0) / len(tours)


def _nodes(tour: Sequence[int]) -> np.typing.NDArray[np.intp]:
    return np.array([-1, *tour, -1], np.intp) + 1
