"""Compiled routing of deliveries whose periods and quantities are settled."""

import math
from collections.abc import Callable, Iterable

import attrs

from vmi.errors import InputError
from vmi.model.pins import NO_PINS, Pins
from vmi.model.plan import Route
from vmi.model.problem import Problem
from vmi.model.stage_data import Delivery
from vmi.search._engine import Chain
from vmi.search.crew import Crew
from vmi.search.flat_plans import flatten_deliveries, unflatten
from vmi.search.instance import compiled

_HOT, _WARM, _COLD = 1.0, 0.3, 0.02


@attrs.frozen
class Routing:
    """Routes, with their travel and vehicle cost, and whether they keep every rule of the road.

    If they do not, they are the closest found, and lack any delivery that no vehicle may make.
    """

    routes: tuple[Route, ...]
    cost: float
    feasible: bool


class Router:
    """Routes deliveries of any periods, quickly enough for a method's inner loop.

    It keeps every rule about vehicles, trips, loads and times, and divides a delivery where
    splits are allowed. It knows nothing of stock: name a `Delivery.depot` where that matters.
    With `pins`, their routes come back as they are, and stand for the deliveries that they make.
    """

    def __init__(self, problem: Problem, pins: Pins = NO_PINS) -> None:
        self._arrays, self._pins, self._instance = problem.arrays, pins, compiled(problem, pins)

    def route(
        self,
        deliveries: Iterable[Delivery],
        *,
        rounds: int = 200,
        seed: int = 1,
        start: Iterable[Route] = (),
        seconds: float = math.inf,
        should_stop: Callable[[], bool] | None = None,
    ) -> Routing:
        """Anneal for `rounds` or `seconds`, whichever end first, or until `should_stop`.

        `start` is only an order to begin from: its quantities are passed over, as are its stops
        that have no delivery. If that order is feasible, the result costs no more.
        """
        start = tuple(start)
        try:
            flat = flatten_deliveries(self._arrays, deliveries, start, self._pins)
        except KeyError as error:
            raise InputError(f'the problem has no "{error.args[0]}".', "deliveries") from None
        if any(stop[3] >= self._arrays.periods for stop in flat.stops):
            raise InputError("a period is past the horizon.", "deliveries")
        chain = Chain(self._instance, False, seed % 2**64)
        unserved = chain.begin(flat)
        schedule = rounds, seconds, _WARM if start else _HOT, _COLD
        if should_stop is None:
            chain.anneal(*schedule)
        else:
            Crew([chain], should_stop).run(lambda chain: chain.anneal(*schedule))
        faults, cost = chain.standing()
        routes = tuple(unflatten(self._arrays, chain.best(), self._pins).routes)
        return Routing(routes, cost, feasible=faults == 0 and unserved == 0)
