"""Lower bounds that need no solver: driving, priced into each customer's cheapest calendar."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from vmi.builtin.bounds.moats import Graph
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.schedules import Schedules
from vmi.builtin.bounds.supply import common_rates, supply_cost
from vmi.formulations.arithmetic import ratio, times
from vmi.model.roads import Floats

_QUICK_GRAPH = 400  # sites


class Counts:
    """The least that each customer takes: `stops`, `units` by product, and `load` by limit."""

    def __init__(self, needs: Needs) -> None:
        self.needs, self.schedules = needs, Schedules(needs)
        customers, vehicles = needs.arrays.customers, needs.arrays.vehicles
        visits = np.nan_to_num(self.schedules.least_visits(), posinf=0)
        lots = customers.lot * (customers.fixed_lots * visits)[:, None]
        self.units: Floats = np.maximum(needs.due[:, :, -1], lots)
        self.stops: Floats = np.maximum(visits, needs.least_stops(self.units))
        self.load: Floats = self.units @ needs.usage.T
        self.load[:, 0] = np.maximum(self.load[:, 0], self.stops * customers.min_drop)
        self._trip = needs.reach.round_trip + vehicles.fixed_cost / vehicles.max_trips
        self._trip[~needs.reach.serves] = np.inf
        own_trip = np.nan_to_num(self._trip.min(axis=1, initial=np.inf), posinf=0)
        self._stop_price: Floats = customers.stop_cost + own_trip * customers.full_truckload
        self.stock_costs = [StockCosts(self.schedules, rate) for rate in common_rates(needs)]

    @functools.cached_property
    def graph(self) -> Graph:
        """It holds a matrix of all sites."""
        return Graph(self.needs, self.stops, self.load)

    def quick_bound(self) -> float:
        """A cost that no plan can beat, in time that grows in proportion to the problem."""
        if len(self.needs.arrays.sites) > _QUICK_GRAPH:
            return self.by_loads()
        return max(self.by_loads(), next(self.by_moats(0)), next(self.by_moats(0.8)))

    def by_loads(self) -> float:
        """A trip costs at least its farthest round trip, which its units share by their space."""
        customers, carriage = self.needs.arrays.customers, self._carriage()
        carried = (carriage * self.units * self.needs.firm).sum(axis=1)
        best = 0.0
        for stock_cost in self.stock_costs:
            by_unit = carried + stock_cost.of_customers(customers.stop_cost, self.stops, carriage)
            by_stop = stock_cost.of_customers(self._stop_price, self.stops)
            alone = np.maximum(by_unit, by_stop)
            # Any one customer could be charged its whole trips, if no other shares in them.
            trips = times(self.stops, self._trip.min(axis=1, initial=np.inf))
            farthest = trips.max(initial=0, where=~customers.full_truckload)
            apart = np.where(customers.full_truckload, alone, by_stop).sum() + farthest
            best = max(best, stock_cost.supply + max(alone.sum(), apart))
        return float(best)

    def by_moats(self, radial: float) -> Iterator[float]:
        """Bounds without end, from `Graph.moats`. They tend to rise."""
        for driving, prices in self.graph.moats(radial):
            yield driving + max(
                stock_cost.supply + float(self.priced(stock_cost, prices).sum())
                for stock_cost in self.stock_costs
            )

    def priced(self, stock_cost: StockCosts, prices: Floats) -> Floats:
        """`[customer]`: its least cost if each stop at a customer of the graph has a price."""
        price = self._stop_price.copy()
        price[self.graph.customers] += prices
        return stock_cost.of_customers(price, self.stops)

    def _carriage(self) -> Floats:
        """`[customer, product]`: the least share of a trip's cost that a unit bears."""
        needs, vehicles = self.needs, self.needs.arrays.vehicles
        least = np.full(self.units.shape, np.inf)
        for trip, shares, carries in zip(
            self._trip.T, unit_shares(needs, self.load), vehicles.carries, strict=True
        ):
            usable = np.isfinite(trip)[:, None] & carries
            least = np.minimum(least, np.where(usable, times(shares, trip[:, None]), np.inf))
        return np.where(least < np.inf, least, 0)


def unit_shares(needs: Needs, load: Floats) -> Floats:
    """`[vehicle, product]`: a unit's share of a trip, by space or weight, whichever binds more."""
    room = np.where(needs.room[:, :2] > 0, needs.room[:, :2], np.inf)
    limit = ratio(load[:, :2].sum(axis=0), room).argmax(axis=1)
    return np.asarray(needs.usage[limit] / room[np.arange(len(room)), limit][:, None])


class StockCosts:
    """All costs but driving, split into `supply` and a part for each customer."""

    def __init__(self, schedules: Schedules, rate: Floats) -> None:
        self._schedules = schedules
        self._holding = np.maximum(schedules.needs.arrays.customers.holding_cost - rate, 0)
        self._tables = schedules.costs(self._holding)
        self._unpriced = schedules.cheapest(self._tables, np.zeros(len(self._holding)))
        self.supply = float(np.nan_to_num(supply_cost(schedules, rate), posinf=0))

    def of_customers(self, price: Floats, stops: Floats, carriage: Floats | None = None) -> Floats:
        """Each one's least cost, if it makes at least `stops` stops at `price` each."""
        schedules, tables, unpriced = self._schedules, self._tables, self._unpriced
        if carriage is not None and not schedules.needs.firm.all():
            tables = schedules.costs(self._holding, carriage)
            unpriced = schedules.cheapest(tables, 0 * price)
        least = unpriced + stops * price
        if price.any():
            least = np.maximum(least, schedules.cheapest(tables, price))
        return np.where(least < np.inf, least, 0)  # where there is no plan, any bound holds
