"""One customer's orders by day, and the moves of section 3.2 on all of a day's orders at once."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from vmi_many_products.arrays import TINY, Flags, Floats


@attrs.frozen(eq=False)
class Store:
    """What holds for every schedule of one customer. A day is a period in which it is open."""

    least: Floats
    """`[day, product]`, as is `most`: the limits on the total received."""
    most: Floats
    size: Floats
    room: Floats
    """`[day]`: the most space that can be delivered."""
    light: float
    """A day with more orders than this is not moveable."""


@attrs.frozen(eq=False, slots=False)
class Schedule:
    """Moves keep the stock limits and the total of each product, and give a new schedule."""

    store: Store
    totals: Floats
    """`[day + 1, product]`: what has been received by the close of a day, after a row of zeros."""
    emptied: frozenset[int] = frozenset()
    """The thesis's shifted list. These days take no orders again, so that every climb ends."""

    @functools.cached_property
    def _orders(self) -> Flags:
        return self.totals[1:] - self.totals[:-1] > TINY

    @functools.cached_property
    def counts(self) -> list[int]:
        """The number of orders on each day."""
        return list(self._orders.sum(axis=1).tolist())

    @functools.cached_property
    def delivery_days(self) -> int:
        return len(self.counts) - self.counts.count(0)

    @functools.cached_property
    def moveable(self) -> list[int]:
        """The days with few orders, all of which can go to the day before or after."""
        earlier, later = self._freedom
        stuck = (self._orders & ~earlier & ~later).sum(axis=1).tolist()
        roomy, around = bool(np.isinf(self.store.room).all()), [0, *self.counts, 0]
        return [
            day
            for day, count in enumerate(self.counts)
            if 0 < count <= self.store.light and not stuck[day]
            # Beside a delivery day, only a lack of room can stop it; that saves a closer look.
            if (roomy and around[day] + around[day + 2]) or self._directions(day)
        ]

    def without(self, day: int) -> Schedule | None:
        """The schedule with this day emptied, if that can be done with no more delivery days."""
        directions = self._directions(day)
        return self._moved(day, *directions, self.emptied | {day}) if directions else None

    def thinned(self, day: int, step: int) -> Schedule | None:
        """The schedule with those of a day's orders moved by `step`, 1 or -1, that can be."""
        moving, staying = self._freedom[step > 0][day], np.zeros_like(self._orders[day])
        earlier, later = (staying, moving) if step > 0 else (moving, staying)
        if not (moving.any() and self._has_room(day, earlier, later)):
            return None
        return self._moved(day, earlier, later, self.emptied)

    def reopened(self) -> Schedule:
        return Schedule(self.store, self.totals)

    @functools.cached_property
    def _freedom(self) -> tuple[Flags, Flags]:
        """By `[day, product]`: the thesis's Check_Earlier and Check_Later."""
        earlier, later = self._orders.copy(), self._orders.copy()
        earlier[1:] &= self.totals[2:] <= self.store.most[:-1] + TINY
        later &= self.totals[:-1] >= self.store.least - TINY
        days = len(earlier)
        earlier[[day + 1 for day in (-1, *self.emptied) if day + 1 < days]] = False
        later[[day - 1 for day in (days, *self.emptied) if day > 0]] = False
        return earlier, later

    def _directions(self, day: int) -> tuple[Flags, Flags] | None:
        """Which orders go earlier and which later: to a delivery day if they can, else earlier."""
        orders, earlier, later = self._orders[day], self._freedom[0][day], self._freedom[1][day]
        if (orders & ~earlier & ~later).any():
            return None
        busy_before = day > 0 and self.counts[day - 1] > 0
        busy_after = day + 1 < len(self.counts) and self.counts[day + 1] > 0
        ways = [(earlier, later & ~earlier), (earlier & ~later, later)]
        for back, on in ways[::-1] if busy_after and not busy_before else ways:
            opens_two = not (busy_before or busy_after) and back.any() and on.any()
            if not opens_two and self._has_room(day, back, on):
                return back, on
        return None

    def _has_room(self, day: int, earlier: Flags, later: Flags) -> bool:
        store, totals = self.store, self.totals
        for target, moving in ((day - 1, earlier), (day + 1, later)):
            if 0 <= target < len(store.room) and store.room[target] < np.inf and moving.any():
                arriving = (totals[day + 1] - totals[day]) * moving
                load = (totals[target + 1] - totals[target] + arriving) @ store.size
                if load > store.room[target] + TINY:
                    return False
        return True

    def _moved(self, day: int, earlier: Flags, later: Flags, emptied: frozenset[int]) -> Schedule:
        totals = self.totals.copy()
        totals[day, earlier] = totals[day + 1, earlier]
        totals[day + 1, later] = totals[day, later]
        return Schedule(self.store, totals, emptied)
