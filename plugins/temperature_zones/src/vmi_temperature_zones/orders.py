"""An allocation as orders: what one vehicle of a known type is to leave at one store."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from vmi import Problem
from vmi.plugin import Delivery, ProblemArrays
from vmi_temperature_zones.goods import NOTHING, ROUNDING, Floats, room, roomiest, times_into, usage

_MOST_PIECES = 1000


@attrs.frozen(eq=False)
class Order:
    """Goods by product. One that travels `alone` is a full load cut from a larger delivery."""

    customer: int
    vehicle: int
    goods: Floats
    alone: bool = False


def by_period(deliveries: Sequence[Delivery]) -> dict[int, list[Delivery]]:
    """The deliveries by period, counted from 1."""
    periods = defaultdict(list)
    for delivery in sorted(deliveries, key=lambda delivery: delivery.period):
        periods[delivery.period].append(delivery)
    return dict(periods)


def by_vehicle(orders: Iterable[Order]) -> list[list[Order]]:
    """The orders of each vehicle type."""
    groups = defaultdict(list)
    for order in orders:
        groups[order.vehicle].append(order)
    return list(groups.values())


def orders_of(problem: Problem, deliveries: Sequence[Delivery]) -> list[Order] | None:
    """One period's orders; None if some delivery suits no single type of vehicle."""
    arrays = problem.arrays
    merged: dict[tuple[int, int], Floats] = {}
    for delivery in deliveries:
        customer, goods = arrays.customers.index[delivery.customer], np.zeros(len(arrays.products))
        for id, units in delivery.deliver.items():
            goods[arrays.products.index[id]] = units
        if (vehicle := _vehicle_for(arrays, delivery, goods)) is None:
            return None
        merged[customer, vehicle] = merged.get((customer, vehicle), 0) + goods
    orders = [piece for key, goods in merged.items() for piece in _pieces(arrays, *key, goods)]
    is_split = len({order.customer for order in orders}) < len(orders)
    if is_split and not problem.rules.split_deliveries:
        return None
    return orders if all(_is_deliverable(arrays, order) for order in orders) else None


def _vehicle_for(arrays: ProblemArrays, delivery: Delivery, goods: Floats) -> int | None:
    """The type named, or else the roomiest that may bring the goods."""
    vehicles = arrays.vehicles
    suits = arrays.customers.allows[arrays.customers.index[delivery.customer]]
    suits = suits & vehicles.carries[:, goods > NOTHING].all(axis=1)
    suits &= vehicles.count[:, delivery.period - 1] > 0
    suits &= np.array(
        [
            delivery.vehicle in (None, id) and delivery.depot in (None, arrays.depots.ids[depot])
            for id, depot in zip(vehicles.ids, vehicles.depot, strict=True)
        ],
        bool,
    )
    return roomiest(arrays, suits)


def _pieces(arrays: ProblemArrays, customer: int, vehicle: int, goods: Floats) -> Iterator[Order]:
    for _ in range(_MOST_PIECES):
        share = times_into(usage(arrays) @ goods, room(arrays, vehicle))
        if share * (1 + ROUNDING) >= 1:
            break
        piece = goods * share
        piece = np.where(arrays.products.divisible, piece, np.floor(piece + NOTHING))
        if not piece.any():
            break
        yield Order(customer, vehicle, piece, alone=True)
        goods = goods - piece
    yield Order(customer, vehicle, goods)


def _is_deliverable(arrays: ProblemArrays, order: Order) -> bool:
    need = usage(arrays) @ order.goods
    fits = (need <= room(arrays, order.vehicle) * (1 + ROUNDING)).all()
    return bool(fits and need[0] >= arrays.customers.min_drop[order.customer] * (1 - ROUNDING))
