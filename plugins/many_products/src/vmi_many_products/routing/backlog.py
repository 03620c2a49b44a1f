"""One period's deliveries, and how much of each has yet to be put on a vehicle."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from vmi.plugin import Delivery
from vmi_many_products.arrays import TINY, Flags, Floats, Ints
from vmi_many_products.loading import take
from vmi_many_products.routing.transport import Transport


class Piece(NamedTuple):
    """A delivery, or the part of it that one stop leaves."""

    job: int
    site: int
    products: Ints
    amounts: Floats
    load: Floats
    """`[limit]`: what it takes of the vehicle."""
    units: float
    finishes: bool


class Backlog:
    """Arrays are by job: a job is a delivery, or all to one customer where it has one visit."""

    def __init__(self, transport: Transport, deliveries: Sequence[Delivery]) -> None:
        arrays, self._transport = transport.arrays, transport
        self.may_split = transport.problem.rules.split_deliveries
        jobs = deliveries if self.may_split else _one_a_customer(deliveries)
        self.customer = np.array([arrays.customers.index[j.customer] for j in jobs], np.intp)
        self.site: Ints = arrays.customers.site[self.customer]
        self.alone: Flags = arrays.customers.full_truckload[self.customer]
        self._goods = [_goods(transport, job) for job in jobs]
        self.admits: Flags = arrays.customers.allows[self.customer] & np.array(
            [_assigned_vehicles(transport, job) for job in jobs]
        )
        """`[job, vehicle]`."""
        self.restart()

    def restart(self) -> None:
        """Make every delivery wait again, in full."""
        jobs, usage = len(self.site), self._transport.usage
        self.waiting: Flags = np.ones(jobs, np.bool_)
        self.load: Floats = np.zeros((jobs, len(usage)))
        self.suits: Flags = self.admits.copy()
        """`[job, vehicle]`: it is admitted, and may carry what is left or, if splitting, some."""
        self._left = list(self._goods)
        for job in range(jobs):
            self._measure(job)

    def rest(self, job: int) -> Piece:
        products, amounts = self._left[job]
        site, load = int(self.site[job]), self.load[job].copy()
        return Piece(job, site, products, amounts, load, float(amounts.sum()), True)

    def piece(self, job: int, vehicle: int, room: Floats) -> Piece | None:
        """All that is left of a job if it fits in `room`; else as much as may be split off."""
        arrays, (products, left) = self._transport.arrays, self._left[job]
        carried = arrays.vehicles.carries[vehicle, products]
        if carried.all() and (self.load[job] <= room + TINY).all():
            return self.rest(job)
        if not self.may_split:
            return None
        least = arrays.customers.min_drop[self.customer[job]]
        if least and not self.alone[job]:
            room = np.append(min(room[0], self.load[job, 0] - least), room[1:])
        usage = self._transport.usage[:, products]
        amounts = take(left * carried, usage, room, ~arrays.products.divisible[products])
        load, some = usage @ amounts, amounts > 0
        if not some.any() or load[0] < least - TINY:
            return None
        units = float(amounts.sum())
        return Piece(job, int(self.site[job]), products[some], amounts[some], load, units, False)

    def remove(self, piece: Piece) -> None:
        products, left = self._left[piece.job]
        left = left.copy()
        left[np.searchsorted(products, piece.products)] -= piece.amounts
        some = left > TINY
        self._left[piece.job] = products[some], left[some]
        self.waiting[piece.job] = some.any()
        self._measure(piece.job)

    def _measure(self, job: int) -> None:
        products, left = self._left[job]
        self.load[job] = self._transport.usage[:, products] @ left
        carried = self._transport.arrays.vehicles.carries[:, products]
        in_part = self.may_split and products.size
        self.suits[job] = self.admits[job] & (carried.any(1) if in_part else carried.all(1))


def _one_a_customer(deliveries: Sequence[Delivery]) -> list[Delivery]:
    merged: dict[str, Delivery] = {}
    for delivery in deliveries:
        if earlier := merged.get(delivery.customer):
            goods = Counter(earlier.deliver)
            goods.update(delivery.deliver)
            delivery = attrs.evolve(
                earlier,
                deliver=goods,
                depot=earlier.depot or delivery.depot,
                vehicle=earlier.vehicle or delivery.vehicle,
            )
        merged[delivery.customer] = delivery
    return list(merged.values())


def _goods(transport: Transport, delivery: Delivery) -> tuple[Ints, Floats]:
    """The products in rising order, and their amounts."""
    index = transport.arrays.products.index
    products = np.array([index[id] for id in delivery.deliver], np.intp)
    amounts = np.array(list(delivery.deliver.values()), float)
    order = np.argsort(products)
    order = order[amounts[order] > TINY]
    return products[order], amounts[order]


def _assigned_vehicles(transport: Transport, delivery: Delivery) -> list[bool]:
    arrays = transport.arrays
    return [
        delivery.vehicle in (None, id) and delivery.depot in (None, arrays.depots.ids[depot])
        for id, depot in zip(arrays.vehicles.ids, arrays.vehicles.depot, strict=True)
    ]
