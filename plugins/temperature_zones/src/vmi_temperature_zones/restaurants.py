"""The problem family `restaurants`, after section 5.1 and tables 3 to 5."""

import math
import random
from typing import Literal

import attrs

import vmi
from vmi.plugin import generator, option

VehicleName = Literal["medium-3zone", "medium-dry", "large-3zone", "large-dry"]

_FLEET: dict[VehicleName, tuple[float, float, float]] = {  # fixed cost, cost a km, capacity
    "medium-3zone": (90, 0.59, 0.56),
    "medium-dry": (83, 0.54, 0.60),
    "large-3zone": (92, 0.65, 0.95),
    "large-dry": (85, 0.54, 1.00),
}
_ZONES = {  # mean and standard deviation of a weekday's use, a weekend day's, and the room
    "dry": ((0.039, 0.015), (0.072, 0.028), (0.26, 0.12)),
    "chilled": ((0.015, 0.006), (0.027, 0.011), (0.30, 0.15)),
    "frozen": ((0.033, 0.013), (0.059, 0.023), (0.52, 0.19)),
}
_WEEKDAYS, _WEEKEND_DAYS = 5, 2
_MOST_DEVIATIONS = 2


@attrs.frozen(kw_only=True)
class RestaurantOptions:
    stores: int = option(300, "The number of restaurants.", minimum=0, maximum=100_000)
    restricted: float = option(
        0.5, "The share of stores that large vehicles cannot reach.", minimum=0, maximum=1
    )
    fleet: tuple[VehicleName, ...] = option(tuple(_FLEET), "The vehicle types on hand.")
    radius: float = option(50.0, "The most km from the depot to a store.", minimum=0)


@generator("restaurants", options=RestaurantOptions)
def restaurants(seed: int, options: RestaurantOptions) -> vmi.Problem:
    """A restaurant chain's repeating week of dry, chilled and frozen goods, from one depot.

    One seed gives the same stores whatever the fleet and the restricted share, and a store that
    is restricted at one share is restricted at every larger one.
    """
    fleet = [name for name in _FLEET if name in options.fleet]
    restricted = round(options.restricted * options.stores)
    if "medium-3zone" not in fleet and (restricted or "large-3zone" not in fleet):
        message = "no vehicle could bring cold goods to every store. Add medium-3zone."
        raise vmi.InputError(message, "options.fleet")
    chance, medium = random.Random(seed), [name for name in fleet if name.startswith("medium")]
    stores = [
        _store(chance, f"store-{n + 1}", options.radius, medium if n < restricted else None)
        for n in range(options.stores)
    ]
    return vmi.Problem(
        name=f"restaurants-{options.stores}-seed-{seed}",
        horizon=vmi.Horizon(periods=_WEEKDAYS + _WEEKEND_DAYS, cyclic=True),
        zones=[vmi.TemperatureZone(id=zone) for zone in _ZONES],
        products=[vmi.Product(id=zone, zone=zone, divisible=True) for zone in _ZONES],
        network=vmi.Network(depots=[vmi.Depot(id="dc", x=0, y=0)], customers=stores),
        vehicles=[_vehicle(name) for name in fleet],
        rules=vmi.Rules(split_deliveries=True, storage_check="end_of_period"),
    )


def _vehicle(name: VehicleName) -> vmi.Vehicle:
    fixed, per_km, capacity = _FLEET[name]
    zones = ["dry"] if name.endswith("dry") else None
    return vmi.Vehicle(
        id=name, fixed_cost=fixed, cost_per_distance=per_km, capacity=capacity, zones=zones
    )


def _store(
    chance: random.Random, id: str, radius: float, vehicles: list[VehicleName] | None
) -> vmi.Customer:
    distance, angle = radius * math.sqrt(chance.random()), math.tau * chance.random()
    stock, room = {}, {}
    for zone, (weekday, weekend, storage) in _ZONES.items():
        busy = _deviation(chance)  # a store that is busy on weekdays is busy at the weekend
        week = [_at(weekday, busy)] * _WEEKDAYS + [_at(weekend, busy)] * _WEEKEND_DAYS
        stock[zone] = vmi.CustomerStock(demand=week)
        room[zone] = max(_at(storage, _deviation(chance)), *week)
    return vmi.Customer(
        id=id,
        x=round(distance * math.cos(angle), 1),
        y=round(distance * math.sin(angle), 1),
        stock=stock,
        zone_capacity=room,
        vehicles=vehicles,
    )


def _deviation(chance: random.Random) -> float:
    return max(-_MOST_DEVIATIONS, min(_MOST_DEVIATIONS, chance.gauss(0, 1)))


def _at(spread: tuple[float, float], deviation: float) -> float:
    return round(spread[0] + deviation * spread[1], 4)
