"""Route post-processing (section 5.4): Or-opt and two-node exchanges, largest saving first."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from vmi_pattern_tabu.gaps import Gaps, gaps_of
from vmi_pattern_tabu.numerics import Flags, Floats, Ints, least_gain
from vmi_pattern_tabu.tours import Cargo, Tour

_LONGEST_STRING = 3
_MOST_MENDS = 40  # of each kind in a pass; the cheapest are tried
_TRIES_BETWEEN_LOOKS = 500  # at the clock


class _Exchange(NamedTuple):
    """Move the `length` stops after gap `source` to gap `target`; with no length, swap the next."""

    saving: float
    source: int
    target: int
    length: int


def post_process(
    tours: Sequence[Tour],
    types: Sequence[int],
    day: int,
    cargo: Cargo,
    should_stop: Callable[[], bool],
) -> list[Tour]:
    """Apply exchanges until none saves anything. Idle vehicles of `types` may be started."""
    tours = list(tours)
    improved = bool(tours)
    while improved and not should_stop():
        tours += tours[0].driver.idle(tours, types, day, cargo)
        improved = _improve(tours, cargo, should_stop)
        tours = [tour for tour in tours if len(tour.sites) > 1]
    return tours


def _improve(tours: list[Tour], cargo: Cargo, should_stop: Callable[[], bool]) -> bool:
    """Apply the best exchanges that have no tour in common. Say whether there was one."""
    gaps = gaps_of(tours)
    survey = _Survey(tours, gaps, cargo)
    found = survey.swaps()
    for length in range(1, _LONGEST_STRING + 1):
        found += survey.shifts(length)
    owner: list[int] = gaps.tour.tolist()
    touched: set[int] = set()
    for count, exchange in enumerate(sorted(found, reverse=True), start=1):
        if count % _TRIES_BETWEEN_LOOKS == 0 and should_stop():
            break
        if owner[exchange.source] in touched or owner[exchange.target] in touched:
            continue
        changed = _outcome(tours, gaps, cargo, exchange)
        before = sum(tours[number].cost for number in changed)
        if before - sum(tour.cost for tour in changed.values()) > least_gain(before):
            touched |= changed.keys()
            for number, tour in changed.items():
                tours[number] = tour
    return bool(touched)


def _outcome(
    tours: Sequence[Tour], gaps: Gaps, cargo: Cargo, exchange: _Exchange
) -> dict[int, Tour]:
    _, source, target, length = exchange
    giver, taker = int(gaps.tour[source]), int(gaps.tour[target])
    sites, at = list(tours[giver].sites), int(gaps.position[source]) + 1
    if length == 0:
        others = sites if giver == taker else list(tours[taker].sites)
        there = int(gaps.position[target]) + 1
        sites[at], others[there] = others[there], sites[at]
    else:
        # Blanks keep the positions true when the string stays in its own tour.
        string, sites[at : at + length] = sites[at : at + length], [-1] * length
        others = gaps.fill(target, sites if giver == taker else tours[taker].sites, string)
    ways = {giver: sites, taker: others}
    return {
        n: tours[n].along([site for site in way if site >= 0], cargo) for n, way in ways.items()
    }


class _Survey:
    """Prices every exchange at once, and keeps those that save something and may fit."""

    def __init__(self, tours: Sequence[Tour], gaps: Gaps, cargo: Cargo) -> None:
        self.gaps, self.driver, self.cargo = gaps, tours[0].driver, cargo
        self.stops = np.array([len(tour.sites) - 2 for tour in tours])[gaps.tour]
        self.broken: Flags = np.array([not tour.feasible for tour in tours])[gaps.tour]

    def shifts(self, length: int) -> list[_Exchange]:
        gaps = self.gaps
        starts, strings, holes = self._strings(length)
        emptied = self.stops[starts] == length
        saving = holes.cost - self.driver.legs[holes.vehicle, holes.tail, holes.head]
        saving += emptied * self.driver.arrays.vehicles.fixed_cost[holes.vehicle]
        cost, fits = gaps.price_cargo(self.driver, strings, self.cargo)
        offset = np.arange(len(gaps.tour)) - starts[:, None]
        elsewhere = (offset < 0) | (offset > length)
        possible = (fits | (holes.tour[:, None] == gaps.tour)) & elsewhere
        targets = np.arange(len(gaps.tour))
        return self._keep(saving[:, None] - cost, possible, starts, targets, length)

    def swaps(self) -> list[_Exchange]:
        starts, strings, holes = self._strings(1)
        cost, fits = holes.price_cargo(self.driver, strings, self.cargo)
        trip = np.cumsum(self.gaps.tail < len(self.driver.arrays.depots))[starts]
        possible = (fits & fits.T) | (holes.tour[:, None] == holes.tour)
        possible &= (trip[:, None] != trip) & (self.broken[starts, None] >= self.broken[starts])
        return self._keep(-cost - cost.T, possible, starts, starts, 0)

    def _strings(self, length: int) -> tuple[Ints, Ints, Gaps]:
        """The gaps before `length` stops of one trip, those stops, and the holes they leave."""
        gaps = self.gaps
        spans = np.arange(max(len(gaps.tour) - length, 0))[:, None] + np.arange(length + 1)
        spans = spans[(gaps.head[spans[:, :-1]] >= len(self.driver.arrays.depots)).all(axis=1)]
        starts, ends, strings = spans[:, 0], spans[:, -1], gaps.head[spans[:, :-1]]
        holes = attrs.evolve(
            Gaps(*(column[starts] for column in attrs.astuple(gaps, recurse=False))),
            head=gaps.head[ends],
            cost=gaps.cost[spans].sum(axis=1),
            latest=gaps.latest[ends],
            room=gaps.room[starts] + self.cargo.table[1:, strings].sum(axis=2).T,
        )
        return starts, strings, holes

    def _keep(
        self, saving: Floats, possible: Flags, sources: Ints, targets: Ints, length: int
    ) -> list[_Exchange]:
        # Any change to a tour that breaks a rule may mend it, whatever it adds in driving.
        may_mend = possible & self.broken[sources, None]
        if may_mend.sum() > _MOST_MENDS:
            least = np.partition(saving[may_mend], -_MOST_MENDS)[-_MOST_MENDS]
            may_mend &= saving >= least
        saving = saving + may_mend * self.driver.penalty
        legs = self.gaps.cost[np.isfinite(self.gaps.cost)]
        rows, columns = np.nonzero(possible & (saving > least_gain(legs.sum())))
        kept = saving[rows, columns].tolist(), sources[rows].tolist(), targets[columns].tolist()
        return [_Exchange(*each, length) for each in zip(*kept, strict=True)]
