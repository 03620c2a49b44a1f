"""Improve a plan by choosing anew, in all periods at once, the trips to a few neighbours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations

import numpy as np

import vmi
from vmi.plugin import Context
from vmi_branch_and_cut.itineraries import (
    Itinerary,
    direct_itineraries,
    driving_costs,
    itineraries_of,
)
from vmi_branch_and_cut.options import CountedTripsOptions
from vmi_branch_and_cut.trip_choice import choose_trips

_LONGEST_NEW_TRIP = 3
_ROUND_SECONDS = 5.0
_ROUNDS_A_LEVEL = 6  # rounds without gain, after which each round searches more widely


def search_neighbourhoods(
    problem: vmi.Problem, context: Context, options: CountedTripsOptions, plan: vmi.Plan
) -> vmi.Plan:
    """The best plan found; `plan` itself need not be feasible."""
    if not context.offer(plan).feasible:
        plan = _make_feasible(problem, context, plan)
    if not (verdict := context.offer(plan)).feasible:
        return plan
    cost, stalled = verdict.cost.total, 0
    tried: set[tuple[frozenset[int], int]] = set()
    neighbourhoods = _neighbourhoods(problem, options.neighbourhood_size, context.seed)
    for neighbours in islice(neighbourhoods, context.iterations):
        if context.should_stop() or stalled >= options.stalled_rounds:
            break
        level, stalled = stalled // _ROUNDS_A_LEVEL, stalled + 1
        if (neighbours, level) in tried:
            continue
        tried.add((neighbours, level))
        found = _replan(problem, context, plan, sorted(neighbours), level)
        if found is None or not (verdict := context.offer(found)).feasible:
            continue
        if verdict.cost.total < cost * (1 - 1e-4):
            stalled, tried = 0, {(neighbours, 0)}
        if verdict.cost.total <= cost:
            plan, cost = found, verdict.cost.total
    return plan


def _make_feasible(problem: vmi.Problem, context: Context, plan: vmi.Plan) -> vmi.Plan:
    """Fall back on the run's best plan, or else mend the plan's trips with direct ones."""
    if context.best_plan is not None and context.best_cost is not None:
        return context.best_plan
    direct = direct_itineraries(problem, range(len(problem.arrays.customers)))
    trips = itineraries_of(problem, plan)
    return choose_trips(problem, context, trips, direct, share=0.5, nodes=200) or plan


def _neighbourhoods(problem: vmi.Problem, size: int, seed: int) -> Iterator[frozenset[int]]:
    """Without end, each customer in turn with some of those nearest to it."""
    random, customers = np.random.default_rng(seed), problem.arrays.customers
    routed = np.flatnonzero(~customers.full_truckload)
    while True:
        if not len(routed):
            yield frozenset()
        for centre in random.permutation(routed).tolist():
            distance = problem.arrays.roads.distance(customers.site[centre], customers.site[routed])
            blurred = distance * random.uniform(1, 3, len(routed))
            yield frozenset(routed[np.argsort(blurred, kind="stable")[:size]].tolist())


def _replan(
    problem: vmi.Problem, context: Context, plan: vmi.Plan, neighbours: Sequence[int], level: int
) -> vmi.Plan | None:
    """Choose anew the trips to the neighbours and all full loads; a higher `level` tries harder."""
    full = np.flatnonzero(problem.arrays.customers.full_truckload).tolist()
    trips = itineraries_of(problem, plan)
    freed = {*neighbours, *full}
    start = Counter({i: n for i, n in trips.items() if freed.intersection(i.stops)})
    candidates = [
        *direct_itineraries(problem, [*full, *sorted({c for i in start for c in i.stops})]),
        *_short_trips(problem, neighbours),
        *_changed_trips(problem, list(start), neighbours),
    ]
    return choose_trips(
        problem,
        context,
        start,
        candidates,
        kept=trips - start,
        seconds=_ROUND_SECONDS,
        nodes=10 + 20 * level,
        shortlist=10 * level,
    )


def _short_trips(problem: vmi.Problem, neighbours: Sequence[int]) -> Iterator[Itinerary]:
    """The cheapest order of each small subset, for each vehicle type and period."""
    for vehicle in range(len(problem.arrays.vehicles)):
        for length in range(1, _LONGEST_NEW_TRIP + 1):
            for subset in combinations(neighbours, length):
                orders = [Itinerary(vehicle, 0, stops) for stops in permutations(subset)]
                best = _cheapest(problem, orders)
                yield from (best._replace(period=t) for t in range(problem.arrays.periods))


def _changed_trips(
    problem: vmi.Problem, trips: Sequence[Itinerary], neighbours: Sequence[int]
) -> Iterator[Itinerary]:
    """Each trip of several stops, less one or all of the neighbours, or with one more of them."""
    for trip in trips:
        stops = trip.stops
        if len(stops) == 1:
            continue
        if others := tuple(c for c in stops if c not in neighbours):
            yield trip._replace(stops=others)
        for customer in neighbours:
            if customer in stops:
                yield trip._replace(stops=tuple(c for c in stops if c != customer))
            else:
                places = [(*stops[:k], customer, *stops[k:]) for k in range(len(stops) + 1)]
                yield _cheapest(problem, [trip._replace(stops=order) for order in places])


def _cheapest(problem: vmi.Problem, itineraries: Sequence[Itinerary]) -> Itinerary:
    return itineraries[int(driving_costs(problem, itineraries).argmin())]
