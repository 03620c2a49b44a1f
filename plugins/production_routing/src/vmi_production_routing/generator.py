"""The test bed of section 7.1."""

import math
from typing import Literal

import attrs
import numpy as np

import vmi
from vmi.plugin import generator, option
from vmi_production_routing.calendars import Calendars
from vmi_production_routing.late_lots import late_lots


@attrs.frozen(kw_only=True)
class FamilyOptions:
    periods: int = option(12, "Micro periods.", minimum=1, maximum=366)
    products: int = option(4, "Products.", minimum=1, maximum=50)
    customers: int = option(5, "Customers.", minimum=1, maximum=1000)
    bucket: Literal["big", "small"] = option("big", "Any products in a run, or only one.")
    production_length: int = option(1, "Micro periods in a production period.", minimum=1)
    routing_length: int = option(1, "Micro periods in a routing period.", minimum=1)


@generator("production", options=FamilyOptions)
def production(seed: int, options: FamilyOptions) -> vmi.Problem:
    """A plant with setups and its customers, with production and routing periods of any length."""
    calendars = _calendars(options)
    draw = _Draw(seed, options)
    name = f"production-{options.periods}x{options.products}x{options.customers}-{options.bucket}"
    problem = vmi.Problem(
        name=f"{name}-{seed}",
        horizon=vmi.Horizon(periods=options.periods // options.routing_length),
        products=[vmi.Product(id=id, size=int(draw.size[k])) for k, id in enumerate(draw.ids)],
        network=vmi.Network(
            depots=[draw.plant()],
            customers=[draw.customer(index) for index in range(options.customers)],
            travel=vmi.Travel(rounding="up"),
        ),
        vehicles=[draw.truck()],
        rules=vmi.Rules(storage_check="end_of_period"),
    )
    return calendars.to_micro_periods(problem)


def _calendars(options: FamilyOptions) -> Calendars:
    try:
        calendars = Calendars(
            production_length=options.production_length, routing_length=options.routing_length
        )
    except vmi.InputError as error:
        raise vmi.InputError(error.errors[0].message, f"options.{error.errors[0].path}") from None
    length = max(options.production_length, options.routing_length)
    if options.periods % length:
        raise vmi.InputError(
            f"{options.periods} micro periods do not make whole periods of {length}. "
            f"Use a multiple of {length}.",
            "options.periods",
        )
    return calendars


class _Draw:
    """The paper's random figures. Where they would leave no plan, a limit or a stock is raised."""

    def __init__(self, seed: int, options: FamilyOptions) -> None:
        self._random, self._options = np.random.default_rng(seed), options
        customers, products = options.customers, options.products
        self.ids = [f"p{number}" for number in range(1, products + 1)]
        self.size, self._usage = self._random.integers(1, 3, (2, products))
        self._demand = self._random.integers(0, 3, (customers, products))
        self._initial = self._random.integers(0, 3 * products // 2 + 1, (customers, products))

    def customer(self, index: int) -> vmi.Customer:
        length, cells = self._options.routing_length, self._options.periods * len(self.ids)
        stock = {
            id: vmi.CustomerStock(
                initial=int(self._initial[index, k]),
                demand=int(self._demand[index, k]) * length,
                holding_cost=self._between(3, 4) * length,
            )
            for k, id in enumerate(self.ids)
        }
        x, y = self._between(0, 1500), self._between(0, 1500)
        capacity = self._between(cells / 4, cells / 3)
        return vmi.Customer(id=f"c{index + 1}", x=x, y=y, capacity=capacity, stock=stock)

    def truck(self) -> vmi.Vehicle:
        largest_order = int((self._demand @ self.size).max()) * self._options.routing_length
        capacity = max(self._between(10 * len(self.ids), 20 * len(self.ids)), largest_order)
        return vmi.Vehicle(id="truck", count=self._options.customers, capacity=capacity)

    def plant(self) -> vmi.Depot:
        options = self._options
        pairs = options.products * options.customers
        storage = self._between(options.periods * pairs / 4, options.periods * pairs / 3)
        capacity = self._between(options.periods * pairs / 5, options.periods * pairs / 4)
        drawn = [self._between(0, 3 * pairs / 2) for _ in self.ids]
        initial, peak = self._workable_stock(drawn, capacity)
        stock = {
            id: vmi.DepotStock(
                initial=units, holding_cost=self._between(1, 2) * options.routing_length
            )
            for id, units in zip(self.ids, initial, strict=True)
        }
        recipes = {
            id: vmi.Recipe(setup_cost=self._between(5000, 6000), usage=int(usage))
            for id, usage in zip(self.ids, self._usage, strict=True)
        }
        line = vmi.Production(capacity=capacity, bucket=options.bucket, products=recipes)
        x, y = self._between(0, 1500), self._between(0, 1500)
        return vmi.Depot(
            id="plant", x=x, y=y, capacity=max(storage, peak), stock=stock, production=line
        )

    def _workable_stock(self, drawn: list[int], capacity: int) -> tuple[list[int], int]:
        """The opening stock and the storage with which making and shipping late is a plan."""
        options, periods = self._options, np.arange(self._options.periods)
        used = (periods + 1) // options.routing_length * options.routing_length
        shipped = (self._demand[:, :, None] * used - self._initial[:, :, None]).clip(0).sum(axis=0)
        runs, small = periods % options.production_length == 0, options.bucket == "small"
        initial = np.array(drawn, float)
        while True:
            due = np.diff((shipped - initial[:, None]).clip(0), prepend=0)
            made, unmade = late_lots(due, self._usage, capacity, runs, small_bucket=small)
            if not unmade.any():
                break
            initial += unmade
        closing = initial[:, None] + made.cumsum(axis=1) - shipped
        return initial.astype(int).tolist(), int((self.size @ closing).max())

    def _between(self, low: float, high: float) -> int:
        least = math.ceil(low)
        return int(self._random.integers(least, max(least, math.floor(high)) + 1))
