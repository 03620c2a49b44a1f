"""A checked plan as tables for dispatchers and for other programs."""

import datetime
from collections.abc import Iterator
from typing import Any

import attrs

from vmi.checking import Verdict
from vmi.formats.tables.escapes import text_cell, with_long_texts
from vmi.formats.tables.sheets import Cell, Grid
from vmi.model.flows import flows
from vmi.model.network import CustomerStock, Depot
from vmi.model.plan import Plan
from vmi.model.problem import Problem

FORMAT = "vmi.export/1"
_HEADERS = {
    "summary": "item value",
    "violations": "period date code site product vehicle route amount message",
    "deliveries": "period date route vehicle trip stop customer name address arrival departure "
    "product quantity unit",
    "routes": "period date route vehicle depot trips stops start end distance load customers",
    "stock": "period date site name product opening received demand shipped lost closing min max",
    "production": "period date depot product quantity unit",
}
TABLES = (*_HEADERS, "long_texts")

Rows = Iterator[list[Any]]


def depots_by_vehicle(problem: Problem) -> dict[str, Depot]:
    depots = {depot.id: depot for depot in problem.network.depots}
    return {v.id: depots[v.depot or problem.network.depots[0].id] for v in problem.vehicles}


def date_of(problem: Problem, period: int | None) -> datetime.date | None:
    start = problem.horizon.start_date
    if start is None or period is None or (datetime.date.max - start).days < period - 1:
        return None
    return start + datetime.timedelta(days=period - 1)


def plan_tables(
    problem: Problem, plan: Plan, verdict: Verdict, periods: set[int]
) -> dict[str, Grid]:
    """Every table with all of its columns, sorted by period; `violations` only if there are any."""
    units = {product.id: product.unit for product in problem.products}
    by_period = {
        "violations": _violations(verdict),
        "deliveries": _deliveries(problem, plan, verdict, units),
        "routes": _routes(problem, plan, verdict),
        "stock": _stock(problem, plan, verdict),
        "production": (
            [lot.period, lot.depot, lot.product, lot.quantity, units[lot.product]]
            for lot in plan.production
        ),
    }
    tables = {"summary": list(_summary(problem, plan, verdict))} | {
        name: [
            [t, date_of(problem, t), *row]
            for t, *row in sorted(rows, key=lambda r: r[0] or 0)
            # A violation may have no period, or one of the lookahead, which cannot be chosen.
            if t in periods or t is None or t > problem.horizon.periods
        ]
        for name, rows in by_period.items()
    }
    if verdict.feasible:
        del tables["violations"]
    return with_long_texts(
        {
            name: [_HEADERS[name].split(), *([_cell(value) for value in row] for row in rows)]
            for name, rows in tables.items()
        }
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return text_cell(value) if value else None
    if isinstance(value, float):
        return int(value) if value.is_integer() else round(float(value), 9) + 0.0
    return value


def _time_cell(minutes: float) -> Cell:
    return datetime.timedelta(seconds=round(60 * minutes)) if minutes < 1e9 else minutes


def _summary(problem: Problem, plan: Plan, verdict: Verdict) -> Rows:
    yield ["format", FORMAT]
    yield ["problem", problem.name]
    yield ["feasible", "yes" if verdict.feasible else "no"]
    yield ["violations", len(verdict.violations)]
    yield ["routes", len(plan.routes)]
    yield ["distance", sum(trip.distance for trips in verdict.timetable for trip in trips)]
    yield from ([f"{part}_cost", cost] for part, cost in attrs.asdict(verdict.cost).items())


def _violations(verdict: Verdict) -> Rows:
    for v in verdict.violations:
        route = None if v.route is None else v.route + 1
        yield [v.period, v.code, v.site, v.product, v.vehicle, route, v.amount, v.message]


def _deliveries(problem: Problem, plan: Plan, verdict: Verdict, units: dict[str, Any]) -> Rows:
    customers = {customer.id: customer for customer in problem.network.customers}
    for number, (route, times) in enumerate(zip(plan.routes, verdict.timetable, strict=True), 1):
        for turn, (trip, timed) in enumerate(zip(route.trips, times, strict=True), 1):
            for place, (stop, at) in enumerate(zip(trip.stops, timed.stops, strict=True), 1):
                customer = customers[stop.customer]
                visit = [route.period, number, route.vehicle, turn, place, customer.id]
                visit += [
                    customer.name,
                    customer.address,
                    _time_cell(at.arrival),
                    _time_cell(at.departure),
                ]
                for product, quantity in stop.deliver.items() or [("", 0)]:
                    yield [*visit, product, quantity, units.get(product)]


def _routes(problem: Problem, plan: Plan, verdict: Verdict) -> Rows:
    depots = depots_by_vehicle(problem)
    for number, (route, times) in enumerate(zip(plan.routes, verdict.timetable, strict=True), 1):
        depot = depots[route.vehicle]
        start = (depot.window or (0,))[0] if route.start is None else route.start
        yield [
            *(route.period, number, route.vehicle, depot.id, len(route.trips)),
            sum(len(trip.stops) for trip in route.trips),
            *(_time_cell(start), _time_cell(times[-1].end if times else start)),
            *(sum(trip.distance for trip in times), sum(trip.load for trip in times)),
            " | ".join(" > ".join(stop.customer for stop in trip.stops) for trip in route.trips),
        ]


def _stock(problem: Problem, plan: Plan, verdict: Verdict) -> Rows:
    series = (*flows(problem, plan), verdict.closing_stock)
    products = problem.arrays.products.index
    for number, site in enumerate(problem.network.sites):
        for product, stock in (site.stock or {}).items():
            opening = verdict.opening_stock.get(site.id, {}).get(product, stock.initial)
            columns = (values[number, products[product]].tolist() for values in series)
            for period, (inflow, outflow, closing) in enumerate(zip(*columns, strict=True), 1):
                if isinstance(stock, CustomerStock):
                    lost = closing - (opening + inflow - outflow)
                    moved = [inflow, outflow, None, None if stock.lost_sale_cost is None else lost]
                else:
                    moved = [inflow, None, outflow, None]
                limits = (stock.min, stock.max)
                yield [period, site.id, site.name, product, opening, *moved, closing, *limits]
                opening = closing
