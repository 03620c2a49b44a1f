"""Turns what several identical trips carry together into a route for each."""

import numpy as np

import vmi
from vmi_branch_and_cut.array_types import Floats
from vmi_branch_and_cut.itineraries import Itinerary


def can_count_trips(problem: vmi.Problem) -> bool:
    """Whether what fits n trips together can always be dealt into n that each keep the rules.

    It cannot where whole units make loading a packing puzzle.
    """
    arrays = problem.arrays
    products, vehicles = arrays.products, arrays.vehicles
    if products.divisible.all() or not problem.rules.split_deliveries:
        return True
    if products.divisible.any() or np.ptp(products.size) > 0 or products.size[0] == 0:
        return False
    if np.isfinite(vehicles.max_weight).any() or np.isfinite(vehicles.zone_capacity).any():
        return False
    limits = np.append(vehicles.capacity, arrays.customers.min_drop) / products.size[0]
    return bool((limits == np.floor(limits)).all())


def deal(problem: vmi.Problem, units: Floats, trips: int) -> Floats:
    """`[trip, stop, product]`: `units[stop, product]`, shared as evenly as whole units permit."""
    whole = ~problem.arrays.products.divisible
    # Dealing the units like cards keeps each trip's load, and each drop, within one of the mean.
    dealt = np.append(0, (units.round() * whole).cumsum())
    hands = np.diff((dealt + np.arange(trips)[:, None]) // trips).reshape(trips, *units.shape)
    return np.where(whole, hands, (units / trips).round(9))


def routes_on(
    problem: vmi.Problem, itinerary: Itinerary, trips: int, units: Floats
) -> list[vmi.Route]:
    """`trips` routes of one trip each, among which `units[stop, product]` are dealt."""
    arrays = problem.arrays
    routes = []
    for load in deal(problem, units, trips):
        stops = [
            vmi.Stop(customer=arrays.customers.ids[customer], deliver=arrays.products.by_id(drop))
            for customer, drop in zip(itinerary.stops, load, strict=True)
        ]
        routes.append(
            vmi.Route(
                period=itinerary.period + 1,
                vehicle=arrays.vehicles.ids[itinerary.vehicle],
                trips=[vmi.Trip(stops=stops)],
            )
        )
    return routes
