"""Random problems with the paper's output, stores, fleet and holding costs.

The company's map, demand, opening stocks and tariffs are not published. Those here are invented.
"""

import math
from typing import Literal

import attrs
import numpy as np

import vmi
from vmi.plugin import generator, option
from vmi_branch_and_cut.array_types import Floats

_PRODUCTS = ("0.33L", "0.5L", "1.5L", "5L")
_DAILY_OUTPUT = np.array([90, 80, 100, 154])
_DAILY_DEMAND = {"low": 150, "moderate": 300, "high": 600}
_PAPER_CUSTOMERS = 27
_PLANT_STORE = 1000
_TRUCK = 22
_MARGIN = 1.25  # of output and of the fleet, over what the customers need


@attrs.frozen(kw_only=True)
class BottledWaterOptions:
    demand: Literal["low", "moderate", "high"] = option(
        "moderate", "About 150, 300 or 600 pallets a day for 27 customers."
    )
    regional_depots: int = option(12, "Customers that share trips.", minimum=1, maximum=1000)
    wholesalers: int = option(15, "Customers that take only full loads.", minimum=0, maximum=1000)
    periods: int = option(6, "The days to plan.", minimum=1, maximum=60)


@generator("bottled-water", options=BottledWaterOptions)
def bottled_water(seed: int, options: BottledWaterOptions) -> vmi.Problem:
    """One plant with fixed output and a small store, regional depots and full-load wholesalers.

    The plant grows with the number of customers. Output, regional stores and the fleet are
    raised above the paper's only where other sizes or a longer horizon call for it.
    """
    random, periods = np.random.default_rng(seed), options.periods
    count = options.regional_depots + options.wholesalers
    scale = count / _PAPER_CUSTOMERS
    regional = np.arange(count) < options.regional_depots
    places = random.uniform((-350, -450), (350, 50), (count, 2)).round(1)  # km from the plant
    weight = random.uniform(0.6, 1.4, count) * (1 + regional)
    daily = _DAILY_DEMAND[options.demand] * scale * weight / weight.sum()
    mean = daily[:, None] * _DAILY_OUTPUT / _DAILY_OUTPUT.sum()
    demand = (mean[:, :, None] * random.uniform(0.7, 1.3, (*mean.shape, periods))).round()
    initial = np.ceil(mean * random.uniform(1.3, 3, mean.shape))

    needed = np.maximum(demand.sum(axis=2) - initial, 0).sum(axis=0)
    output = np.ceil(np.maximum(_DAILY_OUTPUT * scale, _MARGIN * needed / (periods + 2)))
    unsold = max(output.sum() * periods - needed.sum(), 0)
    stores = np.where(regional, random.integers(30, 101, count), random.integers(10, 21, count))
    # Each store holds a few days and two trucks, and the regional ones all that is not sold.
    least = 4 * daily + 2 * _TRUCK + regional * unsold / options.regional_depots
    stores = np.maximum(10 * stores, np.ceil(least))
    trucks = max(count, math.ceil(_MARGIN * needed.sum() / _TRUCK / periods))
    customers = [
        _customer(c, bool(regional[c]), places[c], int(stores[c]), initial[c], demand[c])
        for c in range(count)
    ]
    return vmi.Problem(
        name=f"bottled-water-{options.demand}-{seed}",
        horizon=vmi.Horizon(periods=periods),
        products=[vmi.Product(id=id, unit="pallet") for id in _PRODUCTS],
        network=vmi.Network(depots=[_plant(output, scale)], customers=customers),
        vehicles=[vmi.Vehicle(id="truck", count=trucks, capacity=_TRUCK, cost_per_distance=9)],
        rules=vmi.Rules(split_deliveries=True),
    )


def _plant(output: Floats, scale: float) -> vmi.Depot:
    stock = {
        id: vmi.DepotStock(initial=2 * daily, receipts=daily, holding_cost=2)
        for id, daily in zip(_PRODUCTS, output.astype(int).tolist(), strict=True)
    }
    capacity = max(round(_PLANT_STORE * scale), 2 * int(output.sum()))
    return vmi.Depot(id="plant", x=0, y=0, capacity=capacity, stock=stock)


def _customer(
    number: int, regional: bool, place: Floats, store: int, initial: Floats, demand: Floats
) -> vmi.Customer:
    """Wholesalers pay for their own stock, so it costs the company nothing."""
    stock = {
        id: vmi.CustomerStock(
            initial=int(initial[p]),
            demand=demand[p].astype(int).tolist(),
            holding_cost=2.7 if regional else 0,
        )
        for p, id in enumerate(_PRODUCTS)
    }
    return vmi.Customer(
        id=f"{'regional' if regional else 'wholesaler'}-{number + 1}",
        x=float(place[0]),
        y=float(place[1]),
        capacity=store,
        full_truckload=not regional,
        stock=stock,
    )
