"""How cheaply and how soon each vehicle type can get to each customer, by any way round."""

from __future__ import annotations

import numpy as np

from vmi.formulations.arithmetic import exceeds
from vmi.model.arrays import Flags
from vmi.model.problem import Problem
from vmi.model.roads import EARTH_RADIUS_KM, Floats
from vmi.solvers.points import on_unit_sphere

_LARGEST_MATRIX = 1_000  # sites, where the matrix would have to be made from coordinates


class Reach:
    """The least that a trip to a customer takes, by `[customer, vehicle]`; `inf` with no way.

    Attributes
    ----------
    round_trip, at_lowest_rates
        The cost of driving there and back, at the type's own rates and at the fleet's lowest.
    arrival, home
        The earliest times at the customer, and back at the depot.
    busy
        The minutes of driving and service.
    serves
        False only where the vehicle type can never stop at the customer.
    """

    def __init__(self, problem: Problem) -> None:
        arrays = problem.arrays
        customers, vehicles, sites = arrays.customers, arrays.vehicles, arrays.sites
        ways = np.empty((4, len(customers), len(vehicles)))
        known: dict[tuple[int, bytes], Floats] = {}
        for vehicle, depot in enumerate(vehicles.depot.tolist()):
            via = customers.allows[:, vehicle] & ~customers.full_truckload
            if (key := (depot, via.tobytes())) not in known:
                known[key] = _ways(problem, depot, via)
            ways[:, :, vehicle] = known[key]
        has_road = np.isfinite(ways).all(axis=0)
        out, back, minutes_out, minutes_back = np.where(has_road, ways, 0)
        rates = np.array([vehicles.cost_per_distance, vehicles.cost_per_minute])
        self.lowest_rates: Floats = rates.min(axis=1) if len(vehicles) else np.zeros(2)
        driven = np.array([out + back, minutes_out + minutes_back])
        self.round_trip: Floats = np.where(has_road, (driven * rates[:, None]).sum(axis=0), np.inf)
        self.at_lowest_rates: Floats = np.tensordot(self.lowest_rates, driven, axes=1)

        there, base = customers.site[:, None], vehicles.depot
        leading = sites.service_time[base] + ways[2]
        trailing = sites.service_time[there] + ways[3]
        self.arrival: Floats = sites.opens[base] + leading
        self.home: Floats = np.maximum(self.arrival, sites.opens[there]) + trailing
        self.busy: Floats = leading + trailing
        self.serves: Flags = (
            customers.allows
            & has_road
            & ~exceeds(self.arrival, sites.closes[there])
            & ~exceeds(self.home, sites.closes[base])
            & ~exceeds(self.busy, vehicles.max_duration)
            & ~exceeds(customers.min_drop[:, None], vehicles.capacity)
            & ~(customers.full_truckload[:, None] & np.isinf(vehicles.capacity))
        )


def shortest_from(start: Floats, legs: Floats, via: Flags) -> Floats:
    """Improve the lengths `start` by following `legs` onwards from the nodes in `via`."""
    best, moved = start.copy(), via & np.isfinite(start)
    while moved.any():
        onward = (best[moved, None] + legs[moved]).min(axis=0)
        moved = via & (onward < best)
        best = np.minimum(best, onward)
    return best


def _ways(problem: Problem, depot: int, via: Flags) -> Floats:
    """Distance out, distance back, minutes out and minutes back, by customer."""
    roads, travel = problem.arrays.roads, problem.network.travel
    customers = problem.arrays.customers
    there, first = customers.site, len(problem.arrays.depots)
    out, back = roads.distance(depot, there), roads.distance(there, depot)
    direct = np.array([out, back, roads.duration(depot, there), roads.duration(there, depot)])
    if travel.distances is None and travel.durations is None:
        if travel.rounding != "nearest":
            return direct  # no detour is shorter
        if len(there) > _LARGEST_MATRIX:
            least = np.maximum(out - 0.5 * (1 + _crowded_sites(problem)), 0) * 2 / 3
            shortest = np.array([least, least, *[60 * least / travel.speed] * 2])
            return np.where(customers.full_truckload, direct, shortest)
    legs = roads.distances[first:, first:]
    out, back = shortest_from(out, legs, via), shortest_from(back, legs.T, via)
    if travel.durations is None:
        minutes = [60 * out / travel.speed, 60 * back / travel.speed]
    else:
        legs = roads.durations[first:, first:]
        minutes = [shortest_from(direct[2], legs, via), shortest_from(direct[3], legs.T, via)]
    return np.where(customers.full_truckload, direct, np.array([out, back, *minutes]))


def _crowded_sites(problem: Problem) -> int:
    """How many places have a leg that rounds to 0. Any other leg keeps two thirds of its length."""
    from scipy.spatial import KDTree

    roads = problem.arrays.roads
    assert roads.coordinates is not None
    points = np.unique(roads.coordinates, axis=0)
    if roads.on_globe:
        points = EARTH_RADIUS_KM * on_unit_sphere(points)
    nearest = KDTree(points).query(points, k=2)[0][:, 1]
    return int(np.count_nonzero(nearest * problem.network.travel.detour_factor <= 0.5))
