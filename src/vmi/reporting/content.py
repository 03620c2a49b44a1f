"""All that the page shows, as JSON data.

Sites, products, vehicles and periods are numbered from 0 as in `Problem.arrays`. A limit that does
not bind is None or infinite; both reach the page as null.
"""

import math
from collections import Counter
from typing import Any

import attrs

from vmi.checking import TripTimes, Verdict, Violation
from vmi.model.catalogue import Named, Vehicle
from vmi.model.network import Site, Travel
from vmi.model.plan import Plan, Trip
from vmi.model.problem import Problem
from vmi.reporting.outcome import Outcome
from vmi.reporting.positions import positions
from vmi.reporting.stocks import production, stocks

Data = dict[str, Any]


def content(problem: Problem, plan: Plan, verdict: Verdict, outcome: Outcome) -> Data:
    horizon = problem.horizon
    return {
        "status": outcome.status,
        "headline": outcome.headline,
        "givenPins": outcome.given_pins,
        "cost": outcome.cost and attrs.asdict(outcome.cost),
        "bound": outcome.lower_bound,
        "gap": outcome.gap,
        "method": outcome.method,
        "warnings": outcome.warnings,
        "causes": outcome.causes,
        "violations": [_violation(problem, violation) for violation in outcome.violations],
        "periods": horizon.periods,
        "startDate": horizon.start_date,
        "cyclic": horizon.cyclic,
        "lookahead": horizon.lookahead,
        "limitsAtClose": problem.rules.storage_check == "end_of_period",
        "timed": _is_timed(problem, plan),
        **_network(problem),
        **_catalogue(problem),
        "routes": _routes(problem, plan, verdict),
        "stocks": stocks(problem, plan, verdict),
        "production": production(problem, plan),
    }


def _is_timed(problem: Problem, plan: Plan) -> bool:
    """Whether anyone has said anything about time. If not, minutes are only distance over again."""
    network = problem.network
    return (
        network.travel.durations is not None
        or network.travel.speed != Travel().speed
        or any(s.window or s.service_time or s.service_time_per_unit for s in network.sites)
        or any(v.max_duration is not None or v.cost_per_driving_hour for v in problem.vehicles)
        or any(route.start for route in plan.routes)
    )


def _named(item: Named) -> Data:
    return {"id": item.id, "name": item.name or item.id}


def _network(problem: Problem) -> Data:
    network = problem.network
    layout, points = positions(problem)
    return {
        "layout": layout,
        "distanceUnit": "km" if layout == "globe" and network.travel.distances is None else "",
        "depots": len(network.depots),
        "sites": [
            _site(problem, site) | {"x": x, "y": y}
            for site, (x, y) in zip(network.sites, points.tolist(), strict=True)
        ],
    }


def _site(problem: Problem, site: Site) -> Data:
    zones = [(problem.arrays.zones.index[id], room) for id, room in site.zone_capacity.items()]
    details = {
        "address": site.address,
        "window": site.window,
        "capacity": site.capacity,
        "zoneCapacity": zones or None,
    }
    return _named(site) | {key: value for key, value in details.items() if value is not None}


def _catalogue(problem: Problem) -> Data:
    arrays = problem.arrays
    return {
        "zones": [_named(zone) for zone in problem.zones],
        "products": [
            _named(p) | {"unit": p.unit, "size": p.size, "weight": p.weight, "zone": zone}
            for p, zone in zip(problem.products, arrays.products.zone.tolist(), strict=True)
        ],
        "vehicles": [
            _named(v) | {"depot": depot, "room": _room(problem, v), "maxWeight": v.max_weight}
            for v, depot in zip(problem.vehicles, arrays.vehicles.depot.tolist(), strict=True)
        ],
    }


def _room(problem: Problem, vehicle: Vehicle) -> float:
    """The most space that a trip can take: the capacity, or less if compartments hold all goods."""
    carried = {
        product.zone
        for product in problem.products
        if product.zone is None or vehicle.zones is None or product.zone in vehicle.zones
    }
    compartments = sum(vehicle.zone_capacity.get(zone or "", math.inf) for zone in carried)
    return min(compartments, math.inf if vehicle.capacity is None else vehicle.capacity)


def _routes(problem: Problem, plan: Plan, verdict: Verdict) -> list[Data]:
    arrays, routes = problem.arrays, []
    seen: Counter[tuple[int, str]] = Counter()
    for route, times in zip(plan.routes, verdict.timetable, strict=True):
        vehicle = arrays.vehicles.index[route.vehicle]
        opens = arrays.sites.opens[arrays.vehicles.depot[vehicle]]
        seen[route.period, route.vehicle] += 1
        routes.append(
            {
                "period": route.period - 1,
                "vehicle": vehicle,
                "nth": seen[route.period, route.vehicle],
                "start": opens if route.start is None else route.start,
                "trips": [_trip(problem, *pair) for pair in zip(route.trips, times, strict=True)],
            }
        )
    return routes


def _trip(problem: Problem, trip: Trip, times: TripTimes) -> Data:
    sites, products = problem.arrays.sites.index, problem.arrays.products.index
    return {
        "departure": round(times.departure, 6),
        "end": round(times.end, 6),
        "distance": round(times.distance, 6),
        "load": round(times.load, 6),
        "stops": [
            {
                "site": sites[stop.customer],
                "arrival": round(at.arrival, 6),
                "departure": round(at.departure, 6),
                "goods": sorted((products[id], q) for id, q in stop.deliver.items() if q),
            }
            for stop, at in zip(trip.stops, times.stops, strict=True)
        ],
    }


def _violation(problem: Problem, violation: Violation) -> Data:
    arrays = problem.arrays
    return {
        "code": violation.code,
        "message": violation.message,
        "period": violation.period and violation.period - 1,
        "route": violation.route,
        "site": arrays.sites.index.get(violation.site or ""),
        "product": arrays.products.index.get(violation.product or ""),
    }
