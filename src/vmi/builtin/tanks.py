"""The problem family `tanks`: fuel delivered from one terminal to tanks in towns and on farms."""

import math
import random

import attrs

from vmi.model.catalogue import Horizon, Product, Vehicle
from vmi.model.network import Customer, CustomerStock, Depot, Network, Travel
from vmi.model.problem import Problem
from vmi.model.sizes import MOST_SITES, size_fault
from vmi.plugin import generator, option

_TANK_LITRES = (1_000, 2_000, 2_000, 3_000, 3_000, 5_000, 5_000, 10_000)
_TANKER_LITRES = 24_000
_WEEK = (1.1, 1.1, 1.1, 1.1, 1.1, 0.8, 0.7)  # use by weekday, against the mean
_RESERVE = 0.1
_TANKS_PER_TOWN = 40
_SHARE_IN_TOWNS = 0.7


@attrs.frozen(kw_only=True)
class TankOptions:
    customers: int = option(50, "The number of tanks.", minimum=0, maximum=MOST_SITES - 1)
    periods: int = option(7, "The number of days.", minimum=1, maximum=366)

    def __attrs_post_init__(self) -> None:
        if fault := size_fault(sites=self.customers + 1, periods=self.periods):
            raise ValueError(fault)


@generator("tanks", options=TankOptions)
def tanks(seed: int, options: TankOptions) -> Problem:
    """Fuel tanks in towns and on farms, filled from one terminal. There is always a plan.

    Each tank starts above its reserve and has room for a day's use on top of it, and the tankers
    can carry any day's use twice over. So one plan is to bring just what keeps the reserve.
    """
    chance = random.Random(seed)
    radius = 15 + 2 * math.sqrt(options.customers)
    towns = [_in_disc(chance, radius) for _ in range(2 + options.customers // _TANKS_PER_TOWN)]
    stocks = [_tank(chance, options.periods) for _ in range(options.customers)]
    customers = []
    for number, (stock, _) in enumerate(stocks, start=1):
        x, y = _place(chance, towns, radius)
        customers.append(Customer(id=f"tank-{number}", x=x, y=y, stock={"fuel": stock}))
    peak = max(map(sum, zip(*(use for _, use in stocks), strict=True)), default=0)
    tanker = Vehicle(
        id="tanker",
        count=1 + math.ceil(2 * peak / _TANKER_LITRES),
        capacity=_TANKER_LITRES,
        fixed_cost=120,
        cost_per_distance=1.4,
    )
    return Problem(
        name=f"tanks-{options.customers}x{options.periods}-seed-{seed}",
        horizon=Horizon(periods=options.periods),
        products=[Product(id="fuel", unit="L")],
        network=Network(
            depots=[Depot(id="terminal", x=0, y=0)],
            customers=customers,
            travel=Travel(detour_factor=1.3),
        ),
        vehicles=[tanker],
    )


def _tank(chance: random.Random, periods: int) -> tuple[CustomerStock, list[int]]:
    """A tank that lasts four days to two weeks, and its daily use."""
    size = chance.choice(_TANK_LITRES)
    reserve = round(_RESERVE * size)
    mean = (size - reserve) / chance.uniform(4, 14)
    use = [round(mean * _WEEK[day % 7] * chance.uniform(0.85, 1.15)) for day in range(periods)]
    initial = round(chance.uniform(reserve + mean / 2, size))
    stock = CustomerStock(initial=initial, demand=use, min=reserve, max=size, holding_cost=0.0005)
    return stock, use


def _in_disc(chance: random.Random, radius: float) -> tuple[float, float]:
    distance, angle = radius * math.sqrt(chance.random()), math.tau * chance.random()
    return distance * math.cos(angle), distance * math.sin(angle)


def _place(
    chance: random.Random, towns: list[tuple[float, float]], radius: float
) -> tuple[float, float]:
    if chance.random() < _SHARE_IN_TOWNS:
        x, y = (chance.gauss(centre, 3) for centre in chance.choice(towns))
    else:
        x, y = _in_disc(chance, radius)
    return round(x, 2), round(y, 2)
