"""The third stage: an exact tour for each vehicle (section 4.3)."""

from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np

from vmi import Plan, Problem, Route, Stop, Trip
from vmi.plugin import Allocation, Cluster, Context, Delivery, stage
from vmi_temperature_zones.goods import by_product
from vmi_temperature_zones.inventory import FEATURES
from vmi_temperature_zones.location import by_vehicle
from vmi_temperature_zones.location_model import Load, Location
from vmi_temperature_zones.orders import Order, by_period, orders_of
from vmi_temperature_zones.salesman import best_tour
from vmi_temperature_zones.sharing import apportion, may_share


@stage("routing", "exact-tours", features=FEATURES)
def exact_tours(
    problem: Problem, allocation: Allocation, context: Context, clusters: Sequence[Cluster] = ()
) -> Plan:
    """Drive each cluster by its shortest tour.

    A cluster too large for a vehicle is divided, and deliveries in none are grouped. A period
    whose loads still do not suit the fleet is loaded by `pyvrp` instead.
    """
    routes: list[Route] = []
    unloaded: list[Delivery] = []
    for period, deliveries in by_period(allocation.deliveries).items():
        orders = orders_of(problem, deliveries)
        own = [cluster for cluster in clusters if cluster.period in (None, period)]
        loaded = _routes(problem, period, _loads(problem, orders or [], own))
        if orders is not None and _within_fleet(problem, loaded):
            routes += loaded
        else:
            unloaded += deliveries
    if unloaded:
        free = [attrs.evolve(delivery, vehicle=None) for delivery in unloaded]
        routed = context.run("routing", "pyvrp", allocation=Allocation(deliveries=free), share=0.8)
        routes += routed.routes
        context.record("periods_loaded_by_pyvrp", len(by_period(unloaded)))
    routes.sort(key=lambda route: route.period)
    toured = [_in_best_order(problem, route, context) for route in routes]
    return Plan(routes=toured, production=allocation.production)


def _loads(problem: Problem, orders: list[Order], clusters: list[Cluster]) -> list[list[Order]]:
    loads = [[order] for order in orders if order.alone]
    for same_type in by_vehicle(order for order in orders if not order.alone):
        groups = _groups(problem, same_type, clusters)
        loads += _shared(problem, same_type, groups) or _whole(problem, same_type, groups)
    return loads


def _groups(problem: Problem, orders: list[Order], clusters: list[Cluster]) -> list[Load]:
    """The orders of one vehicle type by cluster, and then those in none."""
    arrays, vehicle = problem.arrays, orders[0].vehicle
    name, base = arrays.vehicles.ids[vehicle], arrays.depots.ids[arrays.vehicles.depot[vehicle]]
    position = {arrays.customers.ids[order.customer]: n for n, order in enumerate(orders)}
    groups = [
        [position[id] for id in dict.fromkeys(cluster.customers) if id in position]
        for cluster in clusters
        if cluster.vehicle in (None, name) and cluster.depot in (None, base)
    ]
    rest = sorted(set(position.values()).difference(*groups))
    return [group for group in (*groups, rest) if group]


def _shared(problem: Problem, orders: list[Order], groups: list[Load]) -> list[list[Order]]:
    """A vehicle for each group, with orders in several divided; nothing if that cannot be."""
    repeated = [orders[n].customer for n in np.flatnonzero(np.bincount(np.concatenate(groups)) > 1)]
    if not repeated or not may_share(problem)[repeated].all():
        return []
    shares = apportion(Location(problem, orders), groups)
    return [
        [
            attrs.evolve(orders[n], goods=orders[n].goods * x)
            for n, x in zip(group, part, strict=True)
            if x
        ]
        for group, part in zip(groups, shares or (), strict=False)
        if part.any()
    ]


def _whole(problem: Problem, orders: list[Order], groups: list[Load]) -> list[list[Order]]:
    """Each order goes with the first group that has it, on as many vehicles as that needs."""
    loads, waiting = [], dict(enumerate(orders))
    for group in groups:
        if own := [waiting.pop(n) for n in group if n in waiting]:
            loads += [[own[n] for n in load] for load in Location(problem, own).first_loads()]
    return loads


def _routes(problem: Problem, period: int, loads: list[list[Order]]) -> list[Route]:
    """Each vehicle makes as many trips as it may, since there is no clock."""
    arrays, routes = problem.arrays, []
    for number, vehicle in enumerate(problem.vehicles):
        trips = [
            Trip(
                stops=[
                    Stop(
                        customer=arrays.customers.ids[o.customer],
                        deliver=by_product(arrays, o.goods),
                    )
                    for o in load
                ]
            )
            for load in loads
            if load[0].vehicle == number
        ]
        routes += [
            Route(period=period, vehicle=vehicle.id, trips=trips[first : first + vehicle.max_trips])
            for first in range(0, len(trips), vehicle.max_trips)
        ]
    return routes


def _within_fleet(problem: Problem, routes: list[Route]) -> bool:
    vehicles = problem.arrays.vehicles
    used = Counter((vehicles.index[route.vehicle], route.period - 1) for route in routes)
    return all(count <= vehicles.count[fleet] for fleet, count in used.items())


def _in_best_order(problem: Problem, route: Route, context: Context) -> Route:
    arrays, trips = problem.arrays, []
    for trip in route.trips:
        stops = {arrays.customers.index[stop.customer]: stop for stop in trip.stops}
        tour = best_tour(problem, arrays.vehicles.index[route.vehicle], list(stops), context)
        trips.append(Trip(stops=[stops[customer] for customer in tour]))
    return attrs.evolve(route, trips=trips)
