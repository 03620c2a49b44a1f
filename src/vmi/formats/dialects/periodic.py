"""Cordeau's periodic vehicle routing files, with or without time windows.

A visit brings a fixed lot and nothing is used, so stock never binds and costs nothing.
"""

from typing import Any

from vmi.formats.dialects.lines import COUNT, GOODS, Line, Lines, goods
from vmi.model.catalogue import Horizon, Pattern, Vehicle
from vmi.model.kinds import AMOUNT, SIGNED, Number
from vmi.model.network import Customer, CustomerStock, Depot, Network
from vmi.model.problem import Problem

_DAYS = Number(1, 49, whole=True)  # a longer bit mask is past the largest number allowed
# 1 and 5 are the periodic types; one published file with windows calls itself type 2.
_TYPES = (1, 2, 5)


def recognises(lines: list[Line]) -> bool:
    return [len(line.fields) for line in lines[:2]] == [4, 2] and lines[0].is_numeric


def read(lines: Lines, name: str | None) -> Problem:
    header = lines.take("the header")
    kind, count, size, days = header.values(type=COUNT, vehicles=COUNT, customers=COUNT, days=_DAYS)
    header.check_size(sites=size + 1, periods=days)
    limits = [
        tuple(lines.take(f"the limits of day {day + 1}").values(duration=AMOUNT, capacity=AMOUNT))
        for day in range(days)
    ]
    id, line = lines.take_node("the depot")
    if kind not in _TYPES or id != "0":
        header.fail(
            f"this is a Cordeau file of type {kind} that starts with node {id}. "
            "Only the periodic types, 1 and 5, with the depot as node 0, can be read."
        )
    has_windows = kind == 5 or len(line.fields) > 7
    fields, _, _ = _node(line, days, has_windows)
    with line.blamed():
        depot = Depot(id=id, **fields)
    customers = [
        _customer(*lines.take_node(f"customer {n + 1} of {size}"), days, has_windows)
        for n in range(size)
    ]
    masks = sorted({int(mask) for customer in customers for mask in customer.patterns or ()})
    return Problem(
        name=name,
        horizon=Horizon(periods=days),
        products=[goods(customer.stock[GOODS].lot for customer in customers)],
        patterns=[_pattern(mask, days) for mask in masks],
        network=Network(depots=[depot], customers=customers),
        vehicles=_vehicles(count, limits),
    )


def _node(line: Line, days: int, has_window: bool) -> tuple[dict[str, Any], float, list[int]]:
    """A site's fields, its demand, and its patterns. These overrule the stated frequency."""
    fields = {"x": line.value(1, "x", SIGNED), "y": line.value(2, "y", SIGNED)}
    fields["service_time"], demand = line.value(3, "service time"), line.value(4, "demand")
    line.value(5, "frequency", COUNT)
    end = 7 + line.value(6, "number of patterns", COUNT)
    content = f"id, x, y, service, demand, frequency, n, {end - 7} patterns"
    line.expect_length(end + 2 * has_window, content + ", earliest, latest" * has_window)
    if has_window:
        fields["window"] = line.value(end, "earliest"), line.value(end + 1, "latest")
    mask = Number(0, 2**days - 1, whole=True)
    return fields, demand, [line.value(index, "pattern", mask) for index in range(7, end)]


def _customer(id: str, line: Line, days: int, has_window: bool) -> Customer:
    fields, demand, masks = _node(line, days, has_window)
    if not masks:
        line.fail(f"customer {id} has no pattern. List at least one.")
    with line.blamed():
        return Customer(
            id=id,
            **fields,
            stock={GOODS: CustomerStock(lot=demand)},
            patterns=dict.fromkeys(map(str, masks), 0),
            replenishment="fixed",
        )


def _pattern(mask: int, days: int) -> Pattern:
    return Pattern(id=str(mask), periods=[t for t in range(1, days + 1) if mask >> (days - t) & 1])


def _vehicles(count: int, limits: list[tuple[float, ...]]) -> list[Vehicle]:
    """One type for each distinct pair of limits, available on the days that have that pair."""
    kinds = list(dict.fromkeys(limits))
    return [
        Vehicle(
            id=f"truck-{number}" if len(kinds) > 1 else "truck",
            count=[count * (day == kind) for day in limits] if len(kinds) > 1 else count,
            max_duration=kind[0] or None,
            capacity=kind[1],
        )
        for number, kind in enumerate(kinds, start=1)
    ]
