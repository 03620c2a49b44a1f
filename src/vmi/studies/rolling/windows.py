"""Cuts a stretch of periods out of a problem whose calendar repeats for ever.

Periods count from 0 here. Stocks are by `[site, product]`, as in `Problem.arrays`.
"""

import datetime
from collections.abc import Sequence
from typing import Any, TypeVar

import attrs

from vmi.model.catalogue import Horizon
from vmi.model.network import Customer, CustomerStock, Depot, DepotStock
from vmi.model.problem import Problem
from vmi.model.roads import Floats

S = TypeVar("S", CustomerStock, DepotStock)


@attrs.frozen
class Span:
    """`length` periods from `first` on, in a calendar that repeats every `cycle` periods."""

    first: int
    length: int
    cycle: int

    def series(self, values: Any, ahead: int = 0) -> Any:
        """A series over the span. A demand list's lookahead values are used once, in their turn."""
        if not isinstance(values, tuple):
            return values
        periods = range(self.first, self.first + self.length + ahead)
        return [values[t if t < len(values) else t % self.cycle] for t in periods]

    def periods(self, listed: Sequence[int] | None) -> list[int] | None:
        """A list of periods, counted from 1, as the span numbers them."""
        if listed is None:
            return None
        days = set(listed)
        return [t + 1 for t in range(self.length) if (self.first + t) % self.cycle + 1 in days]


def cut(problem: Problem, first: int, length: int, stock: Floats) -> Problem:
    """The problem over `length` periods from `first` on, opening with `stock`.

    Every pattern is moved with the calendar; `patterns.narrowed` rules out those that are spent.
    """
    span, network = Span(first, length, problem.horizon.periods), problem.network
    opening = [dict(zip(problem.arrays.products.ids, row, strict=True)) for row in stock.tolist()]
    depots = [_depot(d, span, held) for d, held in zip(network.depots, opening, strict=False)]
    customers = [
        _customer(customer, span, held, problem.horizon.lookahead)
        for customer, held in zip(network.customers, opening[len(depots) :], strict=True)
    ]
    return attrs.evolve(
        problem,
        horizon=_horizon(problem.horizon, span),
        patterns=[attrs.evolve(p, periods=span.periods(p.periods) or ()) for p in problem.patterns],
        vehicles=[attrs.evolve(v, count=span.series(v.count)) for v in problem.vehicles],
        network=attrs.evolve(network, depots=depots, customers=customers),
    )


def with_sites(
    problem: Problem, customers: Sequence[Customer], depots: Sequence[Depot] | None = None
) -> Problem:
    network = problem.network
    network = attrs.evolve(network, customers=customers, depots=depots or network.depots)
    return attrs.evolve(problem, network=network)


def plain(quantity: float) -> float:
    """Without the dust of float sums, and an `int` if it is whole."""
    quantity = round(float(quantity), 9)
    return int(quantity) if quantity.is_integer() else quantity


def _horizon(horizon: Horizon, span: Span) -> Horizon:
    return attrs.evolve(
        horizon,
        periods=span.length,
        cyclic=False,
        delivery_periods=span.periods(horizon.delivery_periods),
        production_periods=span.periods(horizon.production_periods),
        start_date=horizon.start_date and horizon.start_date + datetime.timedelta(span.first),
    )


def _depot(depot: Depot, span: Span, held: dict[str, float]) -> Depot:
    if depot.stock is None:
        return depot
    stocks = {
        product: _stock(stock, span, max(held[product], 0), receipts=span.series(stock.receipts))
        for product, stock in depot.stock.items()
    }
    return attrs.evolve(depot, stock=stocks)


def _customer(customer: Customer, span: Span, held: dict[str, float], ahead: int) -> Customer:
    stocks = {
        product: _stock(stock, span, held[product], demand=span.series(stock.demand, ahead))
        for product, stock in customer.stock.items()
    }
    open_periods = span.periods(customer.delivery_periods)
    return attrs.evolve(customer, stock=stocks, delivery_periods=open_periods)


def _stock(stock: S, span: Span, held: float, **flow: Any) -> S:
    holding_cost = span.series(stock.holding_cost)
    return attrs.evolve(stock, initial=plain(held), holding_cost=holding_cost, **flow)
