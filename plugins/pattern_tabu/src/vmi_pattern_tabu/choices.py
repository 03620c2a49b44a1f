"""The depots and patterns that are open to each customer."""

from collections.abc import Iterator, Sequence

import numpy as np

from vmi import Problem
from vmi_pattern_tabu.numerics import Flags, Floats, Ints
from vmi_pattern_tabu.schedules import Pattern


class Choices:
    """Where and when each customer may be served.

    Attributes
    ----------
    minutes
        `[customer, depot]`: the drive from the depot.
    usable
        `[customer, depot, day]`: the customer is open, and the depot has a vehicle that it admits.
    reachable
        `[customer, day]`: some depot is usable.
    """

    def __init__(self, problem: Problem, held_to: Ints | None = None) -> None:
        """`held_to[customer]`, if given, is the only depot that may serve it."""
        arrays = problem.arrays
        customers, vehicles = arrays.customers, arrays.vehicles
        depots = np.arange(len(arrays.depots))
        self._offers, self._days = customers.patterns, arrays.periods
        self.minutes: Floats = arrays.roads.duration(depots, customers.site[:, None])
        based = customers.allows[:, None] & (vehicles.depot == depots[:, None])
        self.usable: Flags = (based @ (vehicles.count >= 1)) & customers.open[:, None]
        if held_to is not None:
            self.usable &= (depots == held_to[:, None])[:, :, None]
        self.reachable: Flags = np.logical_or.reduce(self.usable, axis=1)
        self._unstocked = customers.listed.astype(np.intp) @ ~arrays.depots.ships.T

    def nearest(self) -> Ints:
        """Each customer's nearest depot, of those that can serve it and list most of its goods."""
        ranked = np.lexsort((self.minutes, self._unstocked, ~self.usable.any(axis=2)))
        return ranked[:, 0]

    def homes(self, source: Ints) -> Ints:
        """The usable depot that `source[customer, day]` names most often; else the nearest."""
        depots = np.arange(self.usable.shape[1])
        votes = ((source[:, None] == depots[:, None]) & self.usable).sum(axis=2)
        return np.where(votes.any(axis=1), votes.argmax(axis=1), self.nearest())

    def depots_by_day(self, preferred: Ints) -> Ints:
        """`preferred[customer, day]` where it is usable, and else the nearest depot that is."""
        minutes = np.minimum(self.minutes, np.finfo(float).max)[:, :, None]
        nearest = np.where(self.usable, minutes, np.inf).argmin(axis=1)
        works = np.take_along_axis(self.usable, preferred[:, None], axis=1)[:, 0]
        return np.where(works, preferred, nearest)

    def is_free(self, customer: int) -> bool:
        """Whether it lists no patterns, and so accepts any."""
        return not self._offers[customer]

    def open_days(self, customer: int) -> Pattern:
        return tuple(self.reachable[customer].nonzero()[0].tolist())

    def listed(self, customer: int) -> list[Pattern]:
        """Its patterns that can be driven, in its own order."""
        return [p for p in self._offers[customer] if self.reachable[customer, list(p)].all()]

    def allows(self, customer: int, pattern: Pattern) -> bool:
        is_offered = self.is_free(customer) or pattern in self._offers[customer]
        return is_offered and bool(self.reachable[customer, list(pattern)].all())

    def penalty(self, customer: int, pattern: Pattern) -> float:
        return self._offers[customer].get(pattern, 0.0)

    def alternatives(self, customer: int, pattern: Pattern) -> list[Pattern]:
        """Its other patterns. If it lists none: one visit more, one fewer, or one shifted."""
        if not self.is_free(customer):
            return [other for other in self.listed(customer) if other != pattern]
        return [tuple(sorted(days)) for days in _variations(pattern, self.open_days(customer))]

    def calendar(self, patterns: Sequence[Pattern]) -> Flags:
        """`[pattern, day]`: whether it has a visit."""
        visited = np.zeros((len(patterns), self._days), np.bool_)
        for row, pattern in zip(visited, patterns, strict=True):
            row[list(pattern)] = True
        return visited


def _variations(pattern: Pattern, open_days: Pattern) -> Iterator[set[int]]:
    days = set(pattern)
    for position, day in enumerate(open_days):
        yield days ^ {day}
        for following in open_days[position + 1 : position + 2]:
            if (day in days) != (following in days):
                yield days ^ {day, following}
