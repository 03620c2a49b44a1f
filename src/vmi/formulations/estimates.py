"""What routes will cost and take, judged before there are any."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmi.model.arrays import Flags, ProblemArrays
from vmi.model.problem import Problem
from vmi.model.stage_data import Cluster
from vmi.solvers.mip.expressions import Floats, Ints

_NEIGHBOURS = 4
_ROWS_AT_ONCE = 256


class Area(NamedTuple):
    """Customers that the trips of one vehicle type share in one period."""

    vehicle: int
    period: int
    customers: Ints


class Estimate(NamedTuple):
    """Cost or minutes: of a `trip[area]`, of a `call[stop]`, and of hauling a `load[stop]`.

    A trip's way out and back is charged partly to the trip and the rest to its stops, by the
    share of a full load that each takes. A call adds the way from a near neighbour.
    """

    trip: Floats
    call: Floats
    load: Floats


class Geography:
    """Areas, their stops in order, and estimates for them."""

    def __init__(self, problem: Problem, clusters: Sequence[Cluster]) -> None:
        self._arrays = arrays = problem.arrays
        self._near = self._neighbour_legs()
        self._round_trip = self._round_trips()
        self.areas = self._areas(clusters)
        self.vehicle = np.array([area.vehicle for area in self.areas], np.intp)
        self.period = np.array([area.period for area in self.areas], np.intp)
        self.sizes = np.array([len(area.customers) for area in self.areas], np.intp)
        self.area = np.repeat(np.arange(len(self.areas)), self.sizes)
        self.customer = np.concatenate([np.empty(0, np.intp), *(a.customers for a in self.areas)])
        vehicles = arrays.vehicles
        self.cost = self._estimate(vehicles.cost_per_distance, vehicles.cost_per_minute)
        self.minutes = self._estimate(np.zeros(len(vehicles)), np.ones(len(vehicles)))

    def _estimate(self, per_distance: Floats, per_minute: Floats) -> Estimate:
        vehicle = self.vehicle[self.area]
        rates = np.stack([per_distance[vehicle], per_minute[vehicle]])
        depot = self._arrays.vehicles.depot[vehicle]
        there = (self._round_trip[:, depot, self.customer] * rates).sum(axis=0)
        call = np.minimum((self._near[:, self.customer] * rates).sum(axis=0), there)
        nearest = np.full(len(self.areas), np.inf)
        np.minimum.at(nearest, self.area, there)
        trip = np.maximum(nearest, np.bincount(self.area, there, len(self.areas)) / self.sizes / 2)
        return Estimate(
            trip, call * (self.sizes[self.area] > 1), np.maximum(there - trip[self.area], 0)
        )

    def _legs(self, origin: Ints, destination: Ints) -> Floats:
        roads = self._arrays.roads
        return np.stack([roads.distance(origin, destination), roads.duration(origin, destination)])

    def _neighbour_legs(self) -> Floats:
        """`[distance or minutes, customer]`: the mean leg to its nearest customers."""
        site = self._arrays.customers.site
        means, count = np.zeros((2, len(site))), min(_NEIGHBOURS + 1, len(site))
        for first in range(0, len(site), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            legs = np.partition(self._legs(site[rows, None], site), count - 1, axis=2)[:, :, :count]
            roads = np.isfinite(legs)
            means[:, rows] = legs.sum(axis=2, where=roads) / np.maximum(roads.sum(axis=2) - 1, 1)
        return means

    def _round_trips(self) -> Floats:
        """`[distance or minutes, depot, customer]`. With no direct road, twice the longest."""
        depot, site = np.arange(len(self._arrays.depots))[:, None], self._arrays.customers.site
        both = self._legs(depot, site) + self._legs(site, depot)
        longest = both.max(axis=(1, 2), where=np.isfinite(both), initial=1, keepdims=True)
        return np.where(np.isfinite(both), both, 2 * longest)

    def _servable(self) -> Flags:
        """`[customer, vehicle]`: allowed, and able to go there and back in time if any type is."""
        arrays, sites = self._arrays, self._arrays.sites
        depot, site = arrays.vehicles.depot, arrays.customers.site[:, None]
        out = sites.service_time[depot] + arrays.roads.duration(depot, site)
        back = sites.service_time[site] + arrays.roads.duration(site, depot)
        begins = np.maximum(sites.opens[depot] + out, sites.opens[site])
        on_time = (begins <= sites.closes[site]) & (begins + back <= sites.closes[depot])
        on_time &= (out + back <= arrays.vehicles.max_duration) & np.isfinite(out + back)
        fills = np.isfinite(arrays.vehicles.capacity) | ~arrays.customers.full_truckload[:, None]
        allowed = arrays.customers.allows & fills
        direct = allowed & on_time
        return np.where(direct.any(axis=1, keepdims=True), direct, allowed)

    def _areas(self, clusters: Sequence[Cluster]) -> list[Area]:
        arrays, customers = self._arrays, self._arrays.customers
        # [vehicle, period, customer]
        possible = (
            self._servable().T[:, None] & customers.open.T & (arrays.vehicles.count > 0)[:, :, None]
        )
        groups, unclaimed = [], possible.copy()
        for cluster in clusters:
            members = np.zeros(len(customers), np.bool_)
            members[[customers.index[id] for id in cluster.customers]] = True
            group = possible & members & self._meant_for(cluster)[:, :, None]
            # A product that the cluster's vehicles cannot bring must come some other way.
            brings = np.einsum("vtc,vp->tcp", group, arrays.vehicles.carries)
            unclaimed &= ~(group.any(axis=0) & (brings | ~customers.listed).all(axis=2))
            groups.append(group)
        areas = [
            Area(v, t, np.flatnonzero(group[v, t]))
            for group in (g & ~customers.full_truckload for g in [*groups, unclaimed])
            for v, t in np.argwhere(group.any(axis=2)).tolist()
        ]
        alone = np.any([*groups, unclaimed], axis=0) & customers.full_truckload
        return areas + [Area(v, t, np.array([c])) for v, t, c in np.argwhere(alone).tolist()]

    def _meant_for(self, cluster: Cluster) -> Flags:
        """`[vehicle, period]`."""
        arrays = self._arrays
        periods = [cluster.period in (None, t + 1) for t in range(arrays.periods)]
        return np.outer(types_meant_for(arrays, cluster), np.array(periods, np.bool_))


def types_meant_for(arrays: ProblemArrays, cluster: Cluster) -> Flags:
    """`[vehicle]`: the types that agree with the vehicle and the depot that a cluster names."""
    agrees = [
        cluster.vehicle in (None, id) and cluster.depot in (None, arrays.depots.ids[depot])
        for id, depot in zip(arrays.vehicles.ids, arrays.vehicles.depot, strict=True)
    ]
    return np.array(agrees, np.bool_)
