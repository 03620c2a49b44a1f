"""Production routing files of Archetti, Bertazzi, Paletta and Speranza."""

from typing import Any

from vmi.formats.dialects.lines import COUNT, GOODS, PERIOD_COUNT, Line, Lines, goods
from vmi.model.catalogue import Horizon, Rules, Vehicle
from vmi.model.kinds import AMOUNT, SIGNED
from vmi.model.network import (
    Customer,
    CustomerStock,
    Depot,
    DepotStock,
    Network,
    Production,
    Recipe,
    Travel,
)
from vmi.model.problem import Problem

_HEADER = {"n": COUNT, "l": PERIOD_COUNT} | dict.fromkeys("ufCQk", AMOUNT)
_NO_LIMIT = 1e10
# The files' `k` means nothing: the set gives its 14-customer instances one vehicle, and the
# others as many as they need.
_CUSTOMERS_WITH_ONE_VEHICLE = 14


def recognises(lines: list[Line]) -> bool:
    return bool(lines) and lines[0].fields[0] == "Type"


def read(lines: Lines, name: str | None) -> Problem:
    header = _header(lines)
    size, periods = header["n"], header["l"]
    lines.all[0].check_size(sites=size + 1, periods=periods)
    plant, *sites = [_node(*lines.take_node(f"node {n} of {size}")) for n in range(size + 1)]
    demands = _demands(lines, [site["id"] for site, _ in sites], periods)
    recipe = Recipe(setup_cost=header["f"], unit_cost=header["u"])
    depot = Depot(
        **plant[0],
        stock={GOODS: DepotStock(**plant[1])},
        production=Production(capacity=_limit(header["C"]), products={GOODS: recipe}),
    )
    customers = [
        Customer(**site, stock={GOODS: CustomerStock(**stock, demand=demands[site["id"]])})
        for site, stock in sites
    ]
    count = 1 if size == _CUSTOMERS_WITH_ONE_VEHICLE else None
    return Problem(
        name=name,
        horizon=Horizon(periods=periods),
        products=[goods(amount for series in demands.values() for amount in series)],
        network=Network(depots=[depot], customers=customers, travel=Travel(rounding="nearest")),
        vehicles=[Vehicle(id="truck", count=count, capacity=_limit(header["Q"]))],
        rules=Rules(storage_check="end_of_period"),
    )


def _header(lines: Lines) -> dict[str, Any]:
    if (first := lines.take("the type")).fields != ["Type", "1"]:
        first.fail('only production routing files of "Type 1" can be read.')
    header: dict[str, Any] = {}
    while missing := [key for key in _HEADER if key not in header]:
        line = lines.take(f'the value of "{missing[0]}"')
        if (key := line.fields[0]) not in missing:
            line.fail(f"the header is not complete. Give a line for each of: {', '.join(missing)}.")
        line.expect_length(2, f"{key} and its value")
        header[key] = line.value(1, key, _HEADER[key])
    return header


def _node(id: str, line: Line) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields of a site, and of its stock."""
    if len(line.fields) != 10 or [line.fields[i] for i in (3, 4, 6, 8)] != [":", "h", "L", "L0"]:
        line.fail('this is not a node. Write "id x y : h holding L max L0 initial".')
    site = {"id": id, "x": line.value(1, "x", SIGNED), "y": line.value(2, "y", SIGNED)}
    return site, {
        "holding_cost": line.value(5, "h"),
        "max": _limit(line.value(7, "L")),
        "initial": line.value(9, "L0"),
    }


def _demands(lines: Lines, ids: list[str], periods: int) -> dict[str, list[float]]:
    if (mark := lines.take('the line "d"')).fields != ["d"]:
        mark.fail(f'expected the line "d" after {len(ids)} customers. Add it, or correct n.')
    demands: dict[str, list[float]] = {id: [] for id in ids}
    for _ in ids:
        line = lines.take("the demand of every customer")
        id = str(line.value(0, "customer", COUNT))
        if demands.get(id) != []:
            line.fail(f"{id} is no customer, or has a demand already. Give one line for each.")
        line.expect_length(periods + 1, f"the customer and its demand in {periods} periods")
        demands[id] = [line.value(period + 1, "demand") for period in range(periods)]
    return demands


def _limit(value: float) -> float | None:
    return None if value >= _NO_LIMIT else value
