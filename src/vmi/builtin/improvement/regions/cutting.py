"""Cuts a problem and its plan into regions that can be searched apart, and joins them again.

Each route goes to one region, whole. A customer whose stops all fall to one region is free there.
The others lie on a border: they keep their periods and quantities, through stand-ins.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from operator import itemgetter

import attrs
import numpy as np

from vmi.builtin.improvement.regions.shares import share_depots, share_fleet
from vmi.builtin.improvement.regions.stand_ins import StandIns, renamed
from vmi.model.catalogue import Vehicle
from vmi.model.held_routes import free_routes
from vmi.model.network import Customer, Depot, Travel
from vmi.model.pins import Pins
from vmi.model.plan import Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.model.records import changed, trusted
from vmi.model.roads import Floats
from vmi.model.stage_data import Cluster
from vmi.pipeline.replanning.changes import stops_of


@attrs.frozen
class Region:
    """A problem of its own, with its part of the plan and of the pins."""

    problem: Problem
    plan: Plan
    pins: Pins
    originals: Mapping[str, str]
    """The customer behind each stand-in."""

    def routes_of(self, plan: Plan) -> list[Route]:
        """The routes of a plan for this region, as they read in the whole problem."""
        return [renamed(route, lambda id: self.originals.get(id, id)) for route in plan.routes]


class Cut:
    """Which region each route and customer belongs to: a route, to that of most of its stops.

    A `clean` cut leaves no border. It takes the other regions' customers off each route, so the
    regions start from plans that lack those stops. It must not be used with pins.
    """

    def __init__(
        self, problem: Problem, plan: Plan, pins: Pins, clusters: Sequence[Cluster], clean: bool
    ) -> None:
        self._problem, self._plan, self._pins = problem, plan, pins
        self._home = dict.fromkeys(problem.arrays.customers.ids, 0)
        self._home |= {id: n for n, group in enumerate(clusters) for id in group.customers}
        self._routes: list[list[Route]] = [[] for _ in clusters]
        arrays = problem.arrays
        self._driven = np.zeros((len(clusters), *arrays.vehicles.count.shape))
        self._shipped = np.zeros((len(clusters), *arrays.depots.receipts.shape))
        self._served: dict[str, set[int]] = {}
        free = free_routes(arrays, plan.routes, pins)
        self._held = set(map(id, plan.routes)) - set(map(id, free))
        for route in plan.routes:
            self._assign(route, clean)
        self._free: list[list[Customer]] = [[] for _ in clusters]
        self._border: dict[str, Customer] = {}
        for customer in problem.network.customers:
            region, *others = self._served.get(customer.id) or [self._home[customer.id]]
            if others:
                self._border[customer.id] = customer
            else:
                self._free[region].append(customer)

    @property
    def free_share(self) -> float:
        """The share of the customers whose visits and quantities a region may change."""
        return 1 - len(self._border) / len(self._home)

    def regions(self, closing_stock: Floats, chance: np.random.Generator) -> list[Region]:
        """Given the plan's stocks. If it is feasible, so is any union of their feasible plans."""
        fleets = share_fleet(self._problem, self._driven, chance)
        depots = share_depots(self._problem, self._shipped, closing_stock)
        return [
            self._region(*parts)
            for parts in zip(self._routes, self._free, depots, fleets, strict=True)
        ]

    def joined(self, regions: Sequence[Region], plans: Sequence[Plan]) -> Plan:
        routes = [
            r for region, plan in zip(regions, plans, strict=True) for r in region.routes_of(plan)
        ]
        routes.sort(key=lambda route: route.period)
        return trusted(Plan, routes=routes, production=self._plan.production)

    def _assign(self, route: Route, clean: bool) -> None:
        votes = Counter(self._home[stop.customer] for stop in stops_of(route))
        region = max(votes, key=votes.__getitem__, default=0)
        vehicle = self._problem.arrays.vehicles.index[route.vehicle]
        self._driven[region, vehicle, route.period - 1] += 1
        for stop in stops_of(route):
            owner = self._home[stop.customer] if clean else region
            self._served.setdefault(stop.customer, set()).add(owner)
            self._book(owner, vehicle, route.period, stop)
        self._routes[region].append(self._within(region, route) if clean else route)

    def _book(self, region: int, vehicle: int, period: int, stop: Stop) -> None:
        arrays = self._problem.arrays
        depot = arrays.vehicles.depot[vehicle]
        for id, quantity in stop.deliver.items():
            self._shipped[region, depot, arrays.products.index[id], period - 1] += quantity

    def _within(self, region: int, route: Route) -> Route:
        kept = ([s for s in trip.stops if self._home[s.customer] == region] for trip in route.trips)
        return changed(route, trips=[trusted(Trip, stops=stops) for stops in kept if stops])

    def _region(
        self, routes: list[Route], free: list[Customer], depots: list[Depot], fleet: list[Vehicle]
    ) -> Region:
        whole, stand_ins = self._problem, StandIns(self._problem, self._border, routes)
        travel = _travel_among(whole, [*(c.id for c in free), *stand_ins.originals.values()])
        customers = [*free, *stand_ins.customers]
        problem = changed(
            whole,
            network=changed(whole.network, depots=depots, customers=customers, travel=travel),
            vehicles=fleet,
            patterns=[*whole.patterns, *stand_ins.patterns.values()],
        )
        plan = trusted(Plan, routes=[stand_ins.put_in(route) for route in routes])
        ids = {customer.id for customer in free}
        pins = Pins(
            periods=self._pins.periods,
            routes=[stand_ins.put_in(route) for route in routes if id(route) in self._held],
            deliveries={cell: q for cell, q in self._pins.deliveries.items() if cell[1] in ids},
        )
        return Region(problem, plan, pins, stand_ins.originals)


def _travel_among(problem: Problem, customers: list[str]) -> Travel:
    travel = problem.network.travel
    if travel.distances is None and travel.durations is None:
        return changed(travel, order=None)
    row_of = {id: row for row, id in enumerate(travel.order or problem.arrays.sites.ids)}
    rows = [row_of[id] for id in (*problem.arrays.depots.ids, *customers)]
    # The last one is dropped again: it makes the result a tuple even for a single site.
    pick = itemgetter(*rows, 0)
    distances, durations = (
        matrix and [pick(matrix[row])[:-1] for row in rows]
        for matrix in (travel.distances, travel.durations)
    )
    return changed(travel, distances=distances, durations=durations, order=None)
