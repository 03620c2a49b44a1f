"""The third stage: an exact tour for each vehicle (section 4.3)."""

from collections import Counter
from collections.abc import Sequence

import attrs

from vmi import Plan, Problem, Route, Stop, Trip
from vmi.plugin import Allocation, Cluster, Context, Delivery, stage
from vmi_temperature_zones.features import THREE_STAGE_FEATURES
from vmi_temperature_zones.loading import load_trips
from vmi_temperature_zones.orders import Order, by_period, orders_of
from vmi_temperature_zones.salesman import best_tour


@stage("routing", "exact-tours", features=THREE_STAGE_FEATURES)
def exact_tours(
    problem: Problem, allocation: Allocation, context: Context, clusters: Sequence[Cluster] = ()
) -> Plan:
    """Drive each cluster by its shortest tour.

    A cluster too large for a vehicle is divided, and deliveries in none are grouped. A period
    whose loads still do not suit the fleet is loaded by `pyvrp` instead, on any vehicle type.
    """
    routes: list[Route] = []
    unloaded: list[Delivery] = []
    for period, deliveries in by_period(allocation.deliveries).items():
        orders = orders_of(problem, deliveries)
        own = [cluster for cluster in clusters if cluster.period in (None, period)]
        loaded = _routes(problem, period, load_trips(problem, orders or [], own))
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


def _routes(problem: Problem, period: int, loads: list[list[Order]]) -> list[Route]:
    """Each vehicle makes as many trips as it may, since there is no clock."""
    arrays, routes = problem.arrays, []
    for number, vehicle in enumerate(problem.vehicles):
        trips = [
            Trip(
                stops=[
                    Stop(
                        customer=arrays.customers.ids[o.customer],
                        deliver=arrays.products.by_id(o.goods),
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
