"""What visits and dispatches cost to drive: first guesses, and updates from routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.needs import Floats
from vmi_production_routing.schedule import Schedule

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

    def estimate(self, known: Schedule) -> TravelCosts:
        """The cost update of section 6, from a schedule's tours.

        A visit costs what skipping it saves, or else its cheapest insertion, and a dispatch the
        rest of the tours' cost. Joining a tour that lacks room for a customer's usual drop costs
        no less than its usual visit. A period with no tours gets the mean of the others.
        """
        visit, dispatch = np.zeros(known.visited.shape), np.zeros(known.visited.shape[1])
        driven = np.array([bool(tours) for tours in known.tours])
        if not driven.any():
            near, far = self._guess()
            return TravelCosts(visit + near[:, None], dispatch + far)
        for period in np.flatnonzero(driven).tolist():
            tours = known.tours[period]
            for tour in tours:
                visit[list(tour), period] = self.savings(tour)
            rest = sum(map(self.length, tours)) - visit[:, period].sum()
            dispatch[period] = max(rest, 0) / len(tours)
        visit = np.where(known.visited, visit, self._insertions(known, visit))
        visit[:, ~driven] = visit[:, driven].mean(axis=1, keepdims=True)
        dispatch[~driven] = dispatch[driven].mean()
        return TravelCosts(visit, dispatch)

    def _insertions(self, known: Schedule, savings: Floats) -> Floats:
        arrays = known.problem.arrays
        space, calls = arrays.products.size @ known.delivered, known.visited.sum(axis=1).clip(min=1)
        usual_drop, usual_cost = space.sum(axis=1) / calls, savings.sum(axis=1) / calls
        cheapest = np.full(savings.shape, np.inf)
        for period, tours in enumerate(known.tours):
            for tour in tours:
                detour = self.detours(tour, range(len(calls))).min(axis=1)
                fits = space[list(tour), period].sum() + usual_drop <= arrays.vehicles.capacity[0]
                cost = np.where(fits, detour, np.maximum(detour, usual_cost))
                cheapest[:, period] = np.minimum(cheapest[:, period], cost)
        return cheapest

    def _guess(self) -> tuple[Floats, float]:
        both_ways = (self.cost + self.cost.T)[1:]
        if not len(both_ways):
            return np.zeros(0), 0.0
        nearest = np.sort(both_ways, axis=1)[:, 1 : _NEAR_NEIGHBOURS + 1]
        return nearest.mean(axis=1) / 2, float(both_ways[:, 0].mean())


def _nodes(tour: Sequence[int]) -> np.typing.NDArray[np.intp]:
    return np.array([-1, *tour, -1], np.intp) + 1
