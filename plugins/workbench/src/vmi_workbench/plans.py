"""Cutting plans by period, comparing them, and storing them."""

import io
from collections import Counter

import vmi


def through(plan: vmi.Plan, period: int) -> vmi.Plan:
    """The part of a plan up to and including a period."""
    return vmi.Plan(
        routes=[route for route in plan.routes if route.period <= period],
        production=[lot for lot in plan.production if lot.period <= period],
    )


def is_same(one: vmi.Plan, other: vmi.Plan) -> bool:
    """Whether two plans make the same decisions, whatever their pins and the order of routes."""
    return _decisions(one) == _decisions(other)


def _decisions(plan: vmi.Plan) -> Counter[object]:
    def stops(trip: vmi.Trip) -> tuple[object, ...]:
        return tuple(
            (stop.customer, frozenset(item for item in stop.deliver.items() if item[1]))
            for stop in trip.stops
        )

    routes = [(r.period, r.vehicle, r.start, tuple(map(stops, r.trips))) for r in plan.routes]
    lots = [(lot.period, lot.depot, lot.product, lot.quantity) for lot in plan.production]
    return Counter([*routes, *lots])


def next_to_release(plan: vmi.Plan, frozen: int) -> int | None:
    """The first period after the frozen ones in which a vehicle drives."""
    return min((route.period for route in plan.routes if route.period > frozen), default=None)


def as_json(plan: vmi.Plan | vmi.Result) -> bytes:
    vmi.write_plan(plan, document := io.BytesIO())
    return document.getvalue()
