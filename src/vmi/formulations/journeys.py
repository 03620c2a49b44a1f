"""Routes as numbers, without quantities, and the way from them back to a plan's routes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vmi.model.plan import Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Floats


class Journey(NamedTuple):
    """A route's vehicle type, period and customers by trip, numbered as in `Problem.arrays`."""

    vehicle: int
    period: int
    trips: Sequence[Sequence[int]]

    @classmethod
    def of(cls, problem: Problem, route: Route) -> Journey:
        number = problem.arrays.customers.index
        trips = [[number[stop.customer] for stop in trip.stops] for trip in route.trips]
        return cls(problem.arrays.vehicles.index[route.vehicle], route.period - 1, trips)

    def sites(self, problem: Problem) -> list[int]:
        """The sites in driving order, with the depot before each trip and at the end."""
        arrays = problem.arrays
        depot, first = int(arrays.vehicles.depot[self.vehicle]), len(arrays.depots)
        return [s for trip in self.trips for s in (depot, *(first + c for c in trip))] + [depot]


def write_route(problem: Problem, journey: Journey, quantities: Iterator[Floats]) -> Route:
    """The route that leaves the next of `quantities`, which are by product, at each stop."""
    arrays = problem.arrays
    trips = [
        Trip(
            stops=[
                Stop(
                    customer=arrays.customers.ids[c],
                    deliver=arrays.products.by_id(next(quantities)),
                )
                for c in trip
            ]
        )
        for trip in journey.trips
    ]
    return Route(
        period=journey.period + 1,
        vehicle=arrays.vehicles.ids[journey.vehicle],
        start=best_start(problem, journey, trips),
        trips=trips,
    )


def best_start(problem: Problem, journey: Journey, trips: Sequence[Trip]) -> float | None:
    """The earliest start that waits least and is late nowhere; None for the depot's opening."""
    sites = problem.arrays.sites
    if not sites.opens.any():
        return None
    path, handled = journey.sites(problem), []
    for trip in trips:
        units = [sum(stop.deliver.values()) for stop in trip.stops]
        handled += [sum(units), *units]
    minutes = np.nan_to_num(problem.arrays.roads.duration(path[:-1], path[1:]), posinf=0)
    busy = (
        minutes + sites.service_time[path[:-1]] + sites.service_time_per_unit[path[:-1]] * handled
    )
    opening = now = float(sites.opens[path[0]])
    waited, spare = 0.0, math.inf
    for site, step in zip(path[1:], busy.tolist(), strict=True):
        now += step
        spare = min(spare, waited + max(sites.closes[site] - now, 0))
        waited += max(sites.opens[site] - now, 0)
        now = max(now, sites.opens[site])
    delay = round(float(min(waited, spare)), 9)
    return opening + delay if delay > 0 else None
