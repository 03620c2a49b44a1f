"""How long and how widely a run may work."""

import os
from typing import Any

import attrs

from vmi.errors import InputError
from vmi.model.kinds import POSITIVE, Number, Place

DEFAULT_SECONDS = 10.0
SEED = Number(whole=True)


@attrs.frozen(kw_only=True)
class Limits:
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int


def read_limits(time_limit: object, iterations: object, seed: object, workers: object) -> Limits:
    """Fill in the defaults, and raise `InputError` for values that make no sense."""
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    place = Place([])
    given = {
        "time_limit": (POSITIVE, time_limit),
        "iterations": (Number(1, whole=True), iterations),
        "seed": (SEED, 1 if seed is None else seed),
        "workers": (Number(1, 1024, whole=True), _cores() if workers is None else workers),
    }
    values: dict[str, Any] = {
        name: kind.parse(value, place.key(name)) if value is not None else value
        for name, (kind, value) in given.items()
    }
    if place.mistakes:
        raise InputError(place.mistakes)
    return Limits(**values)


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
