"""Inventory routing files of the 12th DIMACS Implementation Challenge."""

from vmi.formats.dialects.lines import COUNT, GOODS, PERIOD_COUNT, Line, Lines
from vmi.model.catalogue import Horizon, Product, Vehicle
from vmi.model.kinds import AMOUNT, SIGNED, Number
from vmi.model.network import Customer, CustomerStock, Depot, DepotStock, Network, Travel
from vmi.model.problem import Problem


def recognises(lines: list[Line]) -> bool:
    return bool(lines) and len(lines[0].fields) == 4 and any(x.is_numeric for x in lines[:2])


def read(lines: Lines, name: str | None) -> Problem:
    header = lines.take("the header")
    nodes, periods, capacity, vehicles = header.values(
        nodes=Number(1, whole=True), periods=PERIOD_COUNT, capacity=AMOUNT, vehicles=COUNT
    )
    header.check_size(sites=nodes, periods=periods)
    depot = _depot(*lines.take_node("the depot"))
    customers = [
        _customer(*lines.take_node(f"customer {n} of {nodes - 1}")) for n in range(1, nodes)
    ]
    return Problem(
        name=name,
        horizon=Horizon(periods=periods),
        products=[Product(id=GOODS)],
        network=Network(depots=[depot], customers=customers, travel=Travel(rounding="nearest")),
        vehicles=[Vehicle(id="truck", count=vehicles, capacity=capacity)],
    )


def _depot(id: str, line: Line) -> Depot:
    _, x, y, initial, receipts, holding_cost = line.values(
        id=COUNT, x=SIGNED, y=SIGNED, initial=AMOUNT, receipts=AMOUNT, holding_cost=AMOUNT
    )
    stock = DepotStock(initial=initial, receipts=receipts, holding_cost=holding_cost)
    return Depot(id=id, x=x, y=y, stock={GOODS: stock})


def _customer(id: str, line: Line) -> Customer:
    names = ("initial", "max", "min", "demand", "holding_cost")
    _, x, y, *amounts = line.values(id=COUNT, x=SIGNED, y=SIGNED, **dict.fromkeys(names, AMOUNT))
    with line.blamed():
        stock = CustomerStock(**dict(zip(names, amounts, strict=True)))
    return Customer(id=id, x=x, y=y, stock={GOODS: stock})
