"""A problem as read-only NumPy arrays.

Everything is numbered from 0 in the problem's own order, periods too. A limit that does not
bind is `inf`, and a `final_min` that does not bind is `-inf`. Sites are the depots and then
the customers, so customer `c` is site `len(arrays.depots) + c`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vmi.model.catalogue import Named
from vmi.model.network import Customer, Depot, Site
from vmi.model.roads import Floats, Roads

if TYPE_CHECKING:
    from vmi.model.problem import Problem

Flags = NDArray[np.bool_]


class ProblemArrays:
    """The arrays of one problem, by table. Get it from `Problem.arrays`."""

    def __init__(self, problem: Problem) -> None:
        horizon = problem.horizon
        self.periods = horizon.periods
        self.delivery_periods = _period_mask(horizon.delivery_periods, self.periods)
        """`[period]`: whether vehicles drive."""
        self.production_periods = _period_mask(horizon.production_periods, self.periods)
        """`[period]`: whether a production run can start."""
        self.roads = Roads(problem.network)
        self.zones = Table(problem.zones)
        self.products = Products(problem, self.zones)
        self.sites = Sites(problem.network.sites)
        self.depots = Depots(problem, self)
        self.vehicles = Vehicles(problem, self)
        self.customers = Customers(problem, self)
        for table in (self, self.products, self.sites, self.depots, self.vehicles, self.customers):
            for value in vars(table).values():
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False


class Table:
    """The ids of one kind of thing, and the number of each."""

    def __init__(self, items: Sequence[Named]) -> None:
        self.ids = tuple(item.id for item in items)
        self.index: Mapping[str, int] = {id: number for number, id in enumerate(self.ids)}

    def __len__(self) -> int:
        return len(self.ids)


class Products(Table):
    """Arrays by `[product]`."""

    def __init__(self, problem: Problem, zones: Table) -> None:
        products = problem.products
        super().__init__(products)
        self.size = _column(products, "size")
        self.weight = _column(products, "weight")
        self.divisible: Flags = _column(products, "divisible") > 0
        self.zone = np.array([zones.index.get(p.zone or "", -1) for p in products], dtype=np.intp)
        """The zone's number, or -1."""
        self.zone_size: Floats = (self.zone == np.arange(len(zones))[:, None]) * self.size
        """`[zone, product]`: the space that one unit takes in that zone."""

    def by_id(self, units: Floats) -> dict[str, float]:
        """Units by `[product]` as a stop's `deliver`: without zeros, or a solver's noise."""
        some = np.flatnonzero(units > 1e-8)
        ids = (self.ids[product] for product in some.tolist())
        return dict(zip(ids, units[some].round(9).tolist(), strict=True))


class Sites(Table):
    """Arrays by `[site]`: the depots, then the customers."""

    def __init__(self, sites: Sequence[Site]) -> None:
        super().__init__(sites)
        self.opens: Floats = np.array([s.window[0] if s.window else 0 for s in sites], float)
        self.closes: Floats = np.array([s.window[1] if s.window else np.inf for s in sites], float)
        self.service_time = _column(sites, "service_time")
        self.service_time_per_unit = _column(sites, "service_time_per_unit")


class Stores(Table):
    """What depots and customers share. Stock arrays are by `[site of this kind, product]`."""

    def __init__(self, sites: Sequence[Depot | Customer], arrays: ProblemArrays) -> None:
        super().__init__(sites)
        products = arrays.products
        self._shape = (len(sites), len(products))
        self._stocks = [
            ((row, products.index[product]), stock)
            for row, site in enumerate(sites)
            for product, stock in (site.stock or {}).items()
        ]
        self.listed: Flags = ~np.isnan(self._by_product("min", np.nan))
        """Whether the site's `stock` has this product."""
        self.initial = self._by_product("initial", 0)
        self.min = self._by_product("min", 0)
        self.max = self._by_product("max", np.inf)
        self.final_min = self._by_product("final_min", -np.inf)
        self.holding_cost = self._by_period("holding_cost", arrays.periods)
        """`[site, product, period]`."""
        self.capacity = _column(sites, "capacity")
        self.zone_capacity = _zone_limits(sites, arrays.zones)
        """`[site, zone]`."""

    def _by_product(self, name: str, missing: float) -> Floats:
        values = np.full(self._shape, missing, dtype=float)
        for cell, stock in self._stocks:
            if (value := getattr(stock, name)) is not None:
                values[cell] = value
        return values

    def _by_period(self, name: str, periods: int) -> Floats:
        values = np.zeros((*self._shape, periods))
        for cell, stock in self._stocks:
            values[cell] = _series(getattr(stock, name), periods)
        return values


class Depots(Stores):
    """Arrays by `[depot]` or `[depot, product]`."""

    def __init__(self, problem: Problem, arrays: ProblemArrays) -> None:
        depots = problem.network.depots
        super().__init__(depots, arrays)
        self.unlimited: Flags = np.array([depot.stock is None for depot in depots])
        """Whether it has all products without limit; nothing is then `listed`."""
        self.ships: Flags = self.listed | self.unlimited[:, None]
        self.receipts = self._by_period("receipts", arrays.periods)
        """`[depot, product, period]`."""
        lines = [depot.production for depot in depots]
        self.production_capacity = _column(lines, "capacity")
        self.small_bucket: Flags = np.array([getattr(x, "bucket", "") == "small" for x in lines])
        recipes = [
            line.products.get(id) if line else None for line in lines for id in arrays.products.ids
        ]
        self.makes: Flags = np.array([r is not None for r in recipes], bool).reshape(self._shape)
        self.setup_cost = _column(recipes, "setup_cost", 0).reshape(self._shape)
        self.unit_cost = _column(recipes, "unit_cost", 0).reshape(self._shape)
        self.usage = _column(recipes, "usage", 0).reshape(self._shape)


class Vehicles(Table):
    """Arrays by `[vehicle type]`."""

    def __init__(self, problem: Problem, arrays: ProblemArrays) -> None:
        vehicles, periods = problem.vehicles, arrays.periods
        super().__init__(vehicles)
        self.depot = np.array(
            [arrays.depots.index.get(v.depot or "", 0) for v in vehicles], np.intp
        )
        self.count: Floats = np.zeros((len(vehicles), periods))
        """`[vehicle, period]`; 0 outside the horizon's delivery periods."""
        for row, vehicle in enumerate(vehicles):
            self.count[row] = np.inf if vehicle.count is None else _series(vehicle.count, periods)
        self.count[:, ~arrays.delivery_periods] = 0
        self.capacity = _column(vehicles, "capacity")
        self.max_weight = _column(vehicles, "max_weight")
        self.zone_capacity = _zone_limits(vehicles, arrays.zones)
        """`[vehicle, zone]`."""
        self.fixed_cost = _column(vehicles, "fixed_cost")
        self.cost_per_distance = _column(vehicles, "cost_per_distance")
        self.cost_per_minute: Floats = _column(vehicles, "cost_per_driving_hour") / 60
        self.max_trips = np.array([vehicle.max_trips for vehicle in vehicles], dtype=np.intp)
        self.max_duration = _column(vehicles, "max_duration")
        self.zone_allows: Flags = np.array(
            [
                [v.zones is None or p.zone is None or p.zone in v.zones for p in problem.products]
                for v in vehicles
            ],
            dtype=bool,
        ).reshape(len(vehicles), len(problem.products))
        """`[vehicle, product]`: whether it may carry the product's zone."""
        self.carries: Flags = self.zone_allows & arrays.depots.ships[self.depot]
        """`[vehicle, product]`: the zone is allowed, and the vehicle's depot ships it."""


class Customers(Stores):
    """Arrays by `[customer]` or `[customer, product]`."""

    def __init__(self, problem: Problem, arrays: ProblemArrays) -> None:
        customers, periods = problem.network.customers, arrays.periods
        super().__init__(customers, arrays)
        self.site = np.arange(len(customers)) + len(arrays.depots)
        self.demand = self._by_period("demand", periods + problem.horizon.lookahead)
        """`[customer, product, period]`, the lookahead periods included."""
        backorder = self._by_product("backorder_cost", np.nan)
        lost_sale = self._by_product("lost_sale_cost", np.nan)
        self.backorders: Flags = ~np.isnan(backorder)
        self.loses_sales: Flags = ~np.isnan(lost_sale)
        self.shortage_cost: Floats = np.nan_to_num(np.fmax(backorder, lost_sale))
        """For a unit that is backordered or lost; 0 where neither is allowed."""
        self.lot = self._by_product("lot", 0)
        self.fixed_lots = _flags(c.replenishment == "fixed" for c in customers)
        self.until_next_visit = _flags(c.replenishment == "until_next_visit" for c in customers)
        self.full_truckload = _flags(c.full_truckload for c in customers)
        self.stop_cost = _column(customers, "stop_cost")
        self.min_drop = _column(customers, "min_drop")
        self.open: Flags = arrays.delivery_periods & np.array(
            [_period_mask(c.delivery_periods, periods) for c in customers], dtype=bool
        ).reshape(-1, periods)
        """`[customer, period]`: it is open, and vehicles drive."""
        bases = [arrays.depots.ids[depot] for depot in arrays.vehicles.depot]
        self.allows: Flags = _flags(
            (c.vehicles is None or vehicle in c.vehicles) and (c.depots is None or base in c.depots)
            for c in customers
            for vehicle, base in zip(arrays.vehicles.ids, bases, strict=True)
        ).reshape(len(customers), len(bases))
        """`[customer, vehicle]`: its `vehicles` and `depots` both admit the vehicle type."""
        visits = {p.id: tuple(sorted({t - 1 for t in p.periods})) for p in problem.patterns}
        self.patterns = tuple(_cheapest(c.patterns or {}, visits) for c in customers)
        """For each customer, the lowest penalty by tuple of visit periods; empty if it is free."""
        remains = self._opening_remains(problem)
        self.max_by_period: Floats = np.maximum(self.max[:, :, None], remains)
        """`[customer, product, period]`: `max`, widened for an overfull start."""
        self.capacity_by_period: Floats = np.maximum(
            self.capacity[:, None], arrays.products.size @ remains
        )
        """`[customer, period]`: `capacity`, widened likewise."""
        self.zone_capacity_by_period: Floats = np.maximum(
            self.zone_capacity[:, :, None], arrays.products.zone_size @ remains
        )
        """`[customer, zone, period]`: `zone_capacity`, widened likewise."""

    def _opening_remains(self, problem: Problem) -> Floats:
        demand = self.demand[:, :, : problem.horizon.periods]
        used = demand.cumsum(axis=2)
        if problem.rules.storage_check == "after_delivery":
            used -= demand
        remains: Floats = np.maximum(self.initial[:, :, None] - used, 0)
        return remains


def _column(items: Iterable[object], name: str, missing: float = np.inf) -> Floats:
    values = (getattr(item, name, None) for item in items)
    return np.array([missing if value is None else value for value in values], dtype=float)


def _flags(values: Iterable[bool]) -> Flags:
    return np.fromiter(values, dtype=bool)


def _series(series: Any, periods: int) -> Any:
    return series[:periods] if isinstance(series, tuple) else series


def _period_mask(listed: Sequence[int] | None, periods: int) -> Flags:
    mask = np.full(periods, listed is None)
    if listed:
        mask[np.array(listed) - 1] = True
    return mask


def _zone_limits(items: Sequence[Any], zones: Table) -> Floats:
    limits = [[item.zone_capacity.get(zone, np.inf) for zone in zones.ids] for item in items]
    return np.array(limits, dtype=float).reshape(len(items), len(zones))


def _cheapest(
    penalties: Mapping[str, float], visits: Mapping[str, tuple[int, ...]]
) -> Mapping[tuple[int, ...], float]:
    lowest: dict[tuple[int, ...], float] = {}
    for id, penalty in penalties.items():
        lowest[visits[id]] = min(penalty, lowest.get(visits[id], penalty))
    return lowest
