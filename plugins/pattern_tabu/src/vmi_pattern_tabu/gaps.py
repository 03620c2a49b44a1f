"""The places in a day's tours where stops could go, as arrays, so that all are priced at once."""

from collections.abc import Sequence

import attrs
import numpy as np

from vmi_pattern_tabu.numerics import TOLERANCE, Flags, Floats, Ints
from vmi_pattern_tabu.tours import Cargo, Driver, Tour


@attrs.frozen(eq=False)
class Gaps:
    """Each gap follows `position` in the sites of its `tour`, and runs from `tail` to `head`.

    The legs come first, in driving order. Then come the openings for a new trip, whose tail and
    head are both the depot. Filling a gap takes away its `cost`; a vehicle can `leave` the tail
    at the earliest and must reach the head by `latest`; `room` is the free space and weight.
    """

    tour: Ints
    position: Ints
    vehicle: Ints
    tail: Ints
    head: Ints
    cost: Floats
    leave: Floats
    latest: Floats
    room: Floats

    @property
    def is_opening(self) -> Flags:
        return np.equal(self.tail, self.head)

    def fill(self, gap: int, sites: Sequence[int], stops: Sequence[int]) -> list[int]:
        """The tour's `sites` with `stops` in the gap."""
        after = int(self.position[gap]) + 1
        back = sites[:1] if self.tail[gap] == self.head[gap] else ()
        return [*sites[:after], *stops, *back, *sites[after:]]

    def price(
        self, driver: Driver, stops: Ints, goods: Floats, admitted: Flags
    ) -> tuple[Floats, Flags]:
        """`[string, gap]`: the added cost of a string of stops, and whether it may fit.

        `stops[string, k]` are sites, `goods[3, string, k]` their units, space and weight, and
        `admitted[string, vehicle]` who may serve them. A string that fits is never ruled out;
        one that is let through may still fail, by its loading time or the tour's duration.
        """
        sites, legs, vehicle = driver.arrays.sites, driver.legs, self.vehicle
        inside = legs[:, stops[:, :-1], stops[:, 1:]].sum(axis=2).T[:, vehicle]
        cost = legs[vehicle, self.tail, stops[:, :1]] + legs[vehicle, stops[:, -1:], self.head]
        fits = admitted[:, vehicle]
        for load, room in zip(goods[1:].sum(axis=2), self.room.T, strict=True):
            fits &= load[:, None] <= room + TOLERANCE
        now, here = self.leave, self.tail
        for there, units in zip(stops.T[:, :, None], goods[0].T[:, :, None], strict=True):
            now = np.maximum(now + driver.minutes[here, there], sites.opens[there])
            fits &= now <= sites.closes[there] + TOLERANCE
            now += sites.service_time[there] + sites.service_time_per_unit[there] * units
            here = there
        fits &= now + driver.minutes[here, self.head] <= self.latest + TOLERANCE
        return cost + inside - self.cost, fits

    def price_cargo(self, driver: Driver, stops: Ints, cargo: Cargo) -> tuple[Floats, Flags]:
        """`price` for stops that get what `cargo` says."""
        admitted = np.logical_and.reduce(cargo.admits[stops], axis=1)
        return self.price(driver, stops, cargo.table[:, stops], admitted)


def gaps_of(tours: Sequence[Tour]) -> Gaps:
    """The gaps of one or more tours."""
    parts = [tour.legs for tour in tours] + [tour.openings for tour in tours]
    tour = np.repeat(np.arange(len(parts)) % len(tours), [len(part) for part in parts])
    table = np.concatenate(parts).T
    position, tail, head = table[:3].astype(np.intp)
    vehicle = np.array([each.vehicle for each in tours])[tour]
    driver = tours[0].driver
    vehicles = driver.arrays.vehicles
    is_idle = np.array([len(each.sites) == 1 for each in tours])[tour]
    cost = driver.legs[vehicle, tail, head] - is_idle * vehicles.fixed_cost[vehicle]
    room = np.column_stack([vehicles.capacity, vehicles.max_weight])[vehicle] - table[5:].T
    return Gaps(tour, position, vehicle, tail, head, cost, table[3], table[4], room)
