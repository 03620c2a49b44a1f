"""Softens a window that has no plan, so that doing nothing is feasible and doing more is better."""

from typing import Any

import attrs

from vmi.model.catalogue import Pattern
from vmi.model.network import Customer, CustomerStock, Depot
from vmi.model.problem import Problem
from vmi.studies.rolling.windows import plain, with_sites

_DEARER = 100  # a period without stock, against a trip of its own


def softened(window: Problem) -> Problem:
    """The window with minimum stocks and patterns as prices, and no `final_min`.

    A plan for it keeps every rule of the road, and ships nothing that a depot does not have.
    """
    trip = _DEARER * _dearest_trip(window)
    unvisited = Pattern(id="-".join(["unvisited", *(p.id for p in window.patterns)]), periods=())
    customers = [
        _customer(window, number, trip, unvisited.id)
        for number in range(len(window.network.customers))
    ]
    depots = [_depot(window, number) for number in range(len(window.network.depots))]
    window = attrs.evolve(window, patterns=[*window.patterns, unvisited])
    return with_sites(window, customers, depots)


def _dearest_trip(window: Problem) -> float:
    """About the most that it can cost to make one batch and bring it to one customer."""
    arrays = window.arrays
    vehicles, sites, dearest = arrays.vehicles, arrays.customers.site, 1.0
    for vehicle, depot in enumerate(vehicles.depot):
        legs = arrays.roads.distance(depot, sites), arrays.roads.duration(depot, sites)
        far, long = (leg[leg < float("inf")].max(initial=0) for leg in legs)
        way = far * vehicles.cost_per_distance[vehicle] + long * vehicles.cost_per_minute[vehicle]
        dearest = max(dearest, 2 * way + vehicles.fixed_cost[vehicle])
    extras = arrays.customers.stop_cost.max(initial=0) + arrays.depots.setup_cost.max(initial=0)
    return float(dearest + extras)


def _customer(window: Problem, number: int, trip: float, unvisited: str) -> Customer:
    """Counts stock from `min` up, so that falling below it is a backlog with a price."""
    arrays, customer = window.arrays, window.network.customers[number]
    stores, products = arrays.customers, arrays.products
    reserve = stores.min[number] * ~(stores.backorders | stores.loses_sales)[number]
    daily = stores.demand[number].mean(axis=1)
    goods = _DEARER * (
        arrays.depots.unit_cost.max(axis=0) + stores.holding_cost[number].sum(axis=1)
    )
    stocks = {
        id: _stock(stock, trip / (daily[products.index[id]] or 1) + goods[products.index[id]])
        for id, stock in customer.stock.items()
    }
    by_zone = dict(zip(arrays.zones.ids, products.zone_size @ reserve, strict=True))
    limits: dict[str, Any] = {
        "capacity": _less(customer.capacity, products.size @ reserve),
        "zone_capacity": {z: _less(room, by_zone[z]) for z, room in customer.zone_capacity.items()},
    }
    if customer.replenishment == "fixed":  # a lot that is too large is sent, and cut at the door
        stocks = {id: attrs.evolve(stock, max=None) for id, stock in stocks.items()}
        limits = {"capacity": None, "zone_capacity": {}}
    patterns = customer.patterns and {
        **customer.patterns,
        unvisited: max(customer.patterns.values()) + trip * window.horizon.periods,
    }
    return attrs.evolve(customer, stock=stocks, patterns=patterns, **limits)


def _stock(stock: CustomerStock, price: float) -> CustomerStock:
    if stock.backorder_cost is not None or stock.lost_sale_cost is not None:
        return attrs.evolve(stock, final_min=None)
    return attrs.evolve(
        stock,
        initial=plain(stock.initial - stock.min),
        min=0,
        max=_less(stock.max, stock.min),
        final_min=None,
        backorder_cost=float(price),
    )


def _less(limit: float | None, taken: float) -> float | None:
    return None if limit is None else plain(max(limit - taken, 0))


def _depot(window: Problem, number: int) -> Depot:
    """No reserve, and room for what it has and is due to receive."""
    arrays, depot = window.arrays, window.network.depots[number]
    if depot.stock is None:
        return depot
    most = arrays.depots.initial[number] + arrays.depots.receipts[number].sum(axis=1)
    by_zone = dict(zip(arrays.zones.ids, arrays.products.zone_size @ most, strict=True))
    stocks = {
        id: attrs.evolve(
            s, min=0, final_min=None, max=_widened(s.max, most[arrays.products.index[id]])
        )
        for id, s in depot.stock.items()
    }
    return attrs.evolve(
        depot,
        stock=stocks,
        capacity=_widened(depot.capacity, arrays.products.size @ most),
        zone_capacity={z: max(room, by_zone[z]) for z, room in depot.zone_capacity.items()},
    )


def _widened(limit: float | None, needed: float) -> float | None:
    return None if limit is None else max(limit, needed)
