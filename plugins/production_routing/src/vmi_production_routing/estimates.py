"""What the subproblems pay for visits and dispatches: first guesses, and updates from routes."""

from typing import NamedTuple

import numpy as np

from vmi_production_routing.arrays import Floats
from vmi_production_routing.legs import Legs
from vmi_production_routing.schedule import Schedule

_NEAR_NEIGHBOURS = 3


class TravelCosts(NamedTuple):
    """Estimates of driving: for a `visit[customer, period]`, and for a `dispatch[period]`."""

    visit: Floats
    dispatch: Floats


def estimate_travel(known: Schedule) -> TravelCosts:
    """The cost update of section 6, from a schedule's tours.

    A visit costs what skipping it saves, or else its cheapest insertion, and a dispatch the
    rest of the tours' cost. Joining a tour that lacks room for a customer's usual drop costs
    no less than its usual visit. A period with no tours gets the mean of the others.
    """
    legs = Legs(known.problem)
    visit, dispatch = np.zeros(known.visited.shape), np.zeros(known.visited.shape[1])
    driven = np.array([bool(tours) for tours in known.tours])
    if not driven.any():
        near, far = _first_guess(legs)
        return TravelCosts(visit + near[:, None], dispatch + far)
    for period in np.flatnonzero(driven).tolist():
        tours = known.tours[period]
        for tour in tours:
            visit[list(tour), period] = legs.savings(tour)
        rest = sum(map(legs.length, tours)) - visit[:, period].sum()
        dispatch[period] = max(rest, 0) / len(tours)
    visit = np.where(known.visited, visit, _insertions(legs, known, visit))
    visit[:, ~driven] = visit[:, driven].mean(axis=1, keepdims=True)
    dispatch[~driven] = dispatch[driven].mean()
    return TravelCosts(visit, dispatch)


def _insertions(legs: Legs, known: Schedule, savings: Floats) -> Floats:
    arrays = known.problem.arrays
    space, calls = arrays.products.size @ known.delivered, known.visited.sum(axis=1).clip(min=1)
    usual_drop, usual_cost = space.sum(axis=1) / calls, savings.sum(axis=1) / calls
    cheapest = np.full(savings.shape, np.inf)
    for period, tours in enumerate(known.tours):
        for tour in tours:
            detour = legs.detours(tour, range(len(calls))).min(axis=1)
            fits = space[list(tour), period].sum() + usual_drop <= arrays.vehicles.capacity[0]
            cost = np.where(fits, detour, np.maximum(detour, usual_cost))
            cheapest[:, period] = np.minimum(cheapest[:, period], cost)
    return cheapest


def _first_guess(legs: Legs) -> tuple[Floats, float]:
    """A visit costs the mean leg to its nearest sites, and a dispatch the mean round trip."""
    both_ways = (legs.cost + legs.cost.T)[1:]
    if not len(both_ways):
        return np.zeros(0), 0.0
    nearest = np.sort(both_ways, axis=1)[:, 1 : _NEAR_NEIGHBOURS + 1]
    return nearest.mean(axis=1) / 2, float(both_ways[:, 0].mean())
