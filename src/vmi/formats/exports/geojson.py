"""Routes and sites as GeoJSON (RFC 7946)."""

from collections.abc import Iterator
from typing import Any

from vmi.checking import Verdict
from vmi.errors import InputError, Mistake
from vmi.formats.doubts import warn
from vmi.formats.exports.plan_tables import date_of, depots_by_vehicle
from vmi.model.network import Depot, Site
from vmi.model.plan import Plan
from vmi.model.problem import Problem


def route_map(problem: Problem, plan: Plan, verdict: Verdict, periods: set[int]) -> dict[str, Any]:
    """A line for each trip, straight from stop to stop, and a point for each site."""
    sites = problem.network.sites
    places = {site.id: _position(site) for site in sites}
    if sites[0].lat is None:
        message = "the sites have x and y, not lat and lon, so a world map will misplace them."
        warn(Mistake("GeoJSON", message))
    points = (
        _feature(
            "Point",
            places[site.id],
            kind="depot" if isinstance(site, Depot) else "customer",
            id=site.id,
            name=site.name,
            address=site.address,
        )
        for site in sites
    )
    trips = _trips(problem, plan, verdict, places)
    features = [*(trip for trip in trips if trip["properties"]["period"] in periods), *points]
    return {"type": "FeatureCollection", "features": features}


def _position(site: Site) -> list[float]:
    if site.lat is not None and site.lon is not None:
        return [site.lon if abs(site.lon) <= 180 else (site.lon + 180) % 360 - 180, site.lat]
    if site.x is None or site.y is None:
        raise InputError(
            f'"{site.id}" has no coordinates, so it cannot be drawn. Give every site lat and '
            "lon, or export tables."
        )
    return [site.x, site.y]


def _trips(
    problem: Problem, plan: Plan, verdict: Verdict, places: dict[str, list[float]]
) -> Iterator[dict[str, Any]]:
    depots = depots_by_vehicle(problem)
    for number, (route, times) in enumerate(zip(plan.routes, verdict.timetable, strict=True), 1):
        depot, date = depots[route.vehicle].id, date_of(problem, route.period)
        for turn, (trip, timed) in enumerate(zip(route.trips, times, strict=True), 1):
            customers = [stop.customer for stop in trip.stops]
            yield _feature(
                "LineString",
                [places[id] for id in (depot, *customers, depot)],
                kind="trip",
                period=route.period,
                date=date and date.isoformat(),
                route=number,
                trip=turn,
                vehicle=route.vehicle,
                depot=depot,
                customers=customers,
                **{
                    k: round(getattr(timed, k), 6) for k in ("distance", "load", "departure", "end")
                },
            )


def _feature(shape: str, coordinates: object, **properties: object) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
