"""The pieces of an explanation."""

from __future__ import annotations

from collections.abc import Iterable

from vmi.errors import figure
from vmi.model.problem import Problem

_LONGEST_LIST = 6


def listing(items: Iterable[object], joiner: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) > _LONGEST_LIST:
        words[_LONGEST_LIST - 1 :] = [f"{len(words) - _LONGEST_LIST + 1} more"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(ids: Iterable[str], joiner: str = "and") -> str:
    return listing((f'"{id}"' for id in ids), joiner)


def amount(value: float) -> str:
    """Two decimals say enough, unless that is all there is."""
    return figure(round(float(value), 2) if abs(value) >= 0.1 else float(value))


def goods(problem: Problem, product: int, units: float) -> str:
    """Such as: 900 L of "diesel"."""
    item = problem.products[product]
    return f'{amount(units)}{f" {item.unit}" if item.unit else ""} of "{item.id}"'


def by_then(problem: Problem, period: int) -> str:
    """The span from the start to the close of a period that is counted from 0."""
    if problem.horizon.cyclic:
        return "over the cycle"
    return f"by the close of period {period + 1}" if period else "in period 1"


def trip_limit(problem: Problem, limit: int) -> str:
    """A limit as `Needs` numbers them."""
    return ["space", "weight", *(f'"{zone.id}" space' for zone in problem.zones)][limit]
