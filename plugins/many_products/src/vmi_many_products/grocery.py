"""Random problems after section 4.2 of the thesis."""

import attrs
import numpy as np

from vmi import (
    Customer,
    CustomerStock,
    Depot,
    Horizon,
    Network,
    Problem,
    Product,
    Rules,
    Travel,
    Vehicle,
)
from vmi.plugin import generator, option

# Table 4.1 of Rende's thesis, in kilometres: the vendor, then nine stores. The stores' rows lack
# their last column, which mirrors the last row. The 42.84 breaks the triangle inequality.
_DISTANCES = (
    (0.0, 42.84, 1.5, 69.8, 1.7, 68.6, 47.6, 69.5, 69.8, 70.7),
    (71.9, 0.0, 73.4, 1.4, 73.6, 1.0, 68.9, 1.8, 1.7, 1.0),
    (1.4, 70.5, 0.0, 71.2, 0.4, 70.0, 49.0, 70.09, 71.2, 75.3),
    (72.3, 1.1, 73.8, 0.0, 74.0, 0.8, 69.2, 2.1, 0.8, 1.6),
    (2.3, 71.4, 6.0, 72.1, 0.0, 71.0, 50.4, 71.8, 72.2, 75.6),
    (71.7, 1.2, 73.2, 1.1, 73.4, 0.0, 68.7, 1.9, 1.7, 1.7),
    (48.0, 70.9, 49.5, 71.6, 49.8, 70.4, 0.0, 71.2, 71.6, 70.8),
    (72.9, 1.9, 74.4, 2.6, 74.4, 1.4, 69.9, 0.0, 3.1, 3.0),
    (72.9, 1.7, 74.4, 1.4, 74.7, 1.1, 69.9, 2.4, 0.0, 2.4),
    (73.8, 1.0, 75.3, 1.6, 75.6, 1.7, 70.8, 3.0, 2.4, 0.0),
)
_OPEN_HOURS = 3 * [(7, 11)] + 2 * [(9, 13)] + 4 * [(11, 16)]


@attrs.frozen
class GroceryOptions:
    products: int = option(100, "Products in each store.", minimum=1, maximum=5_000)
    periods: int = option(14, "Days to plan.", minimum=1, maximum=366)
    stores: int = option(9, "How many of the thesis's nine stores to keep.", minimum=1, maximum=9)
    capacity: float = option(600.0, "The units that a truck carries.", minimum=1)


@generator("grocery", options=GroceryOptions)
def grocery(seed: int, options: GroceryOptions) -> Problem:
    """A distributor with nine stores, time windows, and hundreds of products in each store."""
    random = np.random.default_rng(seed)
    products = [
        Product(id=f"p{number + 1}", divisible=True, extras={"eoq": _eoq_costs(random)})
        for number in range(options.products)
    ]
    sites = options.stores + 1
    return Problem(
        name=f"grocery-{options.products}x{options.periods}",
        horizon=Horizon(periods=options.periods),
        products=products,
        network=Network(
            depots=[Depot(id="V", window=(6 * 60, 20 * 60))],
            customers=[_store(number, products, random) for number in range(options.stores)],
            travel=Travel(distances=[row[:sites] for row in _DISTANCES[:sites]], speed=62),
        ),
        vehicles=[Vehicle(id="truck", capacity=options.capacity)],
        rules=Rules(split_deliveries=True, storage_check="end_of_period"),
    )


def _eoq_costs(random: np.random.Generator) -> dict[str, float]:
    return {
        "order_cost": int(random.integers(50, 100, endpoint=True)),
        "holding_cost": round(random.uniform(0.13, 0.21), 2),
    }


def _store(number: int, products: list[Product], random: np.random.Generator) -> Customer:
    initial = random.integers(150, 200, len(products), endpoint=True).tolist()
    demand = (random.uniform(6000, 9000, len(products)) / 365).round(1).tolist()
    opens, closes = _OPEN_HOURS[number]
    return Customer(
        id=f"C{number + 1}",
        window=(60 * opens, 60 * closes),
        service_time=15,
        stock={
            product.id: CustomerStock(initial=stock, max=200, demand=rate)
            for product, stock, rate in zip(products, initial, demand, strict=True)
        },
    )
