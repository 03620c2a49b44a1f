"""The moves of section 5.5."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vmi_pattern_tabu.choices import Choices
from vmi_pattern_tabu.schedules import Pattern, Schedules


class Move(NamedTuple):
    """A customer's pattern, and its depot for every day: after a move, or as it stands."""

    customer: int
    pattern: Pattern
    depots: tuple[int, ...]


def standing(schedules: Schedules, customer: int) -> Move:
    """The customer's present pattern and depots."""
    return Move(customer, schedules.pattern(customer), tuple(schedules.depot[customer].tolist()))


def moves_from(now: Move, choices: Choices, depot_reach: float | None) -> list[Move]:
    """Pattern interchanges; then depot interchanges, for one visit and for all of them.

    With no `depot_reach`, no depot is too far.
    """
    patterns = choices.alternatives(now.customer, now.pattern)
    moves = [now._replace(pattern=pattern) for pattern in patterns]
    return moves + list(_depot_moves(now, choices, depot_reach))


def _depot_moves(now: Move, choices: Choices, depot_reach: float | None) -> Iterator[Move]:
    minutes: list[float] = choices.minutes[now.customer].tolist()
    for depot, usable in enumerate(choices.usable[now.customer]):
        days = [
            day
            for day in now.pattern
            if usable[day]
            and depot != now.depots[day]
            and (depot_reach is None or minutes[depot] < depot_reach * minutes[now.depots[day]])
        ]
        for chosen in [[day] for day in days] + [days] * (len(days) > 1):
            depots = (depot if day in chosen else old for day, old in enumerate(now.depots))
            yield now._replace(depots=tuple(depots))


def as_schedules(moves: Sequence[Move], choices: Choices) -> Schedules:
    return Schedules(
        np.array([move.customer for move in moves], np.intp),
        choices.calendar([move.pattern for move in moves]),
        np.array([move.depots for move in moves], np.intp),
    )
