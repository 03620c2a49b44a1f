"""Mistakes that involve several parts of a problem: references, series and contradictions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from vmi.model.catalogue import Named, Series, Vehicle
from vmi.model.kinds import Place
from vmi.model.network import Customer, CustomerStock, Depot, DepotStock
from vmi.model.references import check_known, check_period, check_unique, placed

if TYPE_CHECKING:
    from vmi.model.problem import Problem


def check_problem(problem: Problem, place: Place) -> None:
    rules = _Rules(problem, place)
    rules.check_horizon(place.key("horizon"))
    for name in ("zones", "products", "patterns", "vehicles"):
        check_unique(placed(getattr(problem, name), place.key(name)))
    for product, at in placed(problem.products, place.key("products")):
        rules.check_id(product.zone, "zone", at.key("zone"))
    for pattern, at in placed(problem.patterns, place.key("patterns")):
        rules.check_periods(pattern.periods, at.key("periods"))
    for vehicle, at in placed(problem.vehicles, place.key("vehicles")):
        rules.check_vehicle(vehicle, at)
    for depot, at in placed(problem.network.depots, place.key("network.depots")):
        rules.check_depot(depot, at)
    for customer, at in placed(problem.network.customers, place.key("network.customers")):
        rules.check_customer(customer, at)


class _Rules:
    def __init__(self, problem: Problem, place: Place) -> None:
        self.horizon = problem.horizon
        # Against a stand-in horizon, every series would seem to have the wrong length.
        unread = {place.key(f"horizon{key}").path for key in ("", ".periods", ".lookahead")}
        self.horizon_known = not any(mistake.path in unread for mistake in place.mistakes)
        tables: dict[str, Sequence[Named]] = {
            "zone": problem.zones,
            "product": problem.products,
            "pattern": problem.patterns,
            "vehicle": problem.vehicles,
            "depot": problem.network.depots,
        }
        self.ids = {noun: {item.id: None for item in items} for noun, items in tables.items()}

    def check_id(self, id: str | None, noun: str, place: Place) -> None:
        if id is not None:
            check_known(id, self.ids[noun], noun, place)

    def check_listed(self, ids: Iterable[str] | None, noun: str, place: Place) -> None:
        for index, id in enumerate(ids or ()):
            self.check_id(id, noun, place.item(index))

    def check_keys(self, ids: Iterable[str] | None, noun: str, place: Place) -> None:
        for id in ids or ():
            self.check_id(id, noun, place.key(id))

    def check_periods(self, periods: Iterable[int] | None, place: Place) -> None:
        if self.horizon_known:
            for index, period in enumerate(periods or ()):
                check_period(period, self.horizon.periods, place.item(index))

    def check_series(self, series: Series | None, place: Place, is_demand: bool = False) -> None:
        if not isinstance(series, tuple) or not self.horizon_known:
            return
        periods, ahead = self.horizon.periods, self.horizon.lookahead
        needed = periods + ahead if is_demand else periods
        if len(series) not in (needed, periods + ahead):
            why = f"{periods} periods" + (f" and {ahead} of lookahead" if needed > periods else "")
            place.fail(
                f"the list has {len(series)} values for {why}. "
                f"Give {needed} values, or one number for all periods."
            )

    def refuse_in_cycle(self, name: str, value: object, place: Place) -> None:
        if self.horizon.cyclic and value:
            place.fail(f"a cyclic problem takes no {name}. Remove it, or horizon.cyclic.")

    def check_horizon(self, place: Place) -> None:
        self.check_periods(self.horizon.delivery_periods, place.key("delivery_periods"))
        self.check_periods(self.horizon.production_periods, place.key("production_periods"))
        self.refuse_in_cycle("lookahead", self.horizon.lookahead, place.key("lookahead"))

    def check_vehicle(self, vehicle: Vehicle, place: Place) -> None:
        self.check_id(vehicle.depot, "depot", place.key("depot"))
        self.check_series(vehicle.count, place.key("count"))
        self.check_listed(vehicle.zones, "zone", place.key("zones"))
        self.check_keys(vehicle.zone_capacity, "zone", place.key("zone_capacity"))

    def check_site(self, site: Depot | Customer, place: Place) -> None:
        self.check_keys(site.zone_capacity, "zone", place.key("zone_capacity"))
        self.check_keys(site.stock, "product", place.key("stock"))
        for product, stock in (site.stock or {}).items():
            self.check_stock(stock, place.key(f"stock.{product}"))

    def check_stock(self, stock: DepotStock | CustomerStock, place: Place) -> None:
        self.check_series(stock.holding_cost, place.key("holding_cost"))
        self.refuse_in_cycle("initial stock", stock.initial, place.key("initial"))
        if isinstance(stock, DepotStock):
            self.check_series(stock.receipts, place.key("receipts"))
            return
        self.check_series(stock.demand, place.key("demand"), is_demand=True)
        for name in ("backorder_cost", "lost_sale_cost"):
            self.refuse_in_cycle(name, getattr(stock, name) is not None, place.key(name))

    def check_depot(self, depot: Depot, place: Place) -> None:
        self.check_site(depot, place)
        for product in depot.production.products if depot.production else ():
            at = place.key(f"production.products.{product}")
            self.check_id(product, "product", at)
            if product in self.ids["product"] and product not in (depot.stock or ()):
                at.fail(
                    f'it makes "{product}" but keeps no stock of it. '
                    f'List "{product}" under its stock; {{}} will do.'
                )

    def check_customer(self, customer: Customer, place: Place) -> None:
        self.check_site(customer, place)
        self.check_listed(customer.vehicles, "vehicle", place.key("vehicles"))
        self.check_listed(customer.depots, "depot", place.key("depots"))
        self.check_keys(customer.patterns, "pattern", place.key("patterns"))
        self.check_periods(customer.delivery_periods, place.key("delivery_periods"))
        self.refuse_in_cycle(
            "until_next_visit replenishment",
            customer.replenishment == "until_next_visit",
            place.key("replenishment"),
        )
