"""What a run may not change in the plan that it starts from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import attrs

from vmi.model.plan import Lot, Route
from vmi.model.problem import Problem
from vmi.model.records import changed, trusted
from vmi.model.stage_data import Delivery

Cell: TypeAlias = tuple[int, str, str]
"""A period, counted from 1, a customer's id and a product's id."""


@attrs.frozen(kw_only=True)
class Pins:
    """The decisions that are already taken. False if there are none.

    Attributes
    ----------
    periods
        These first periods have exactly the `routes` and `production` listed for them.
    routes
        Every route that must come back as it is, those of the kept periods included.
    production
        The lots of the kept periods.
    deliveries
        What a customer gets of a product in a period after the kept ones, summed over all routes,
        the held ones included. A quantity of 0 asks for no visit, and forbids none.
    """

    periods: int = 0
    routes: Sequence[Route] = ()
    production: Sequence[Lot] = ()
    deliveries: Mapping[Cell, float] = attrs.field(factory=dict, hash=False)

    def __bool__(self) -> bool:
        return bool(self.periods or self.routes or self.deliveries)

    @property
    def held_deliveries(self) -> list[Delivery]:
        """One for each stop of the held routes. An allocation lists these among its own."""
        return [
            trusted(Delivery, period=route.period, customer=stop.customer, deliver=stop.deliver)
            for route in self.routes
            for trip in route.trips
            for stop in trip.stops
        ]

    def left_to_route(self, deliveries: Iterable[Delivery]) -> list[Delivery]:
        """An allocation's deliveries without those that the held routes make."""
        held = Counter((d.period, d.customer, d.deliver) for d in self.held_deliveries)
        left = []
        for delivery in deliveries:
            held[key := (delivery.period, delivery.customer, delivery.deliver)] -= 1
            if held[key] < 0:
                left.append(delivery)
        return left

    def spare_fleet(self, problem: Problem) -> Problem:
        """The problem with only the vehicles that the held routes leave; none in kept periods."""
        if not (self.periods or self.routes):
            return problem
        busy = Counter((route.vehicle, route.period) for route in self.routes)
        arrays, horizon = problem.arrays, problem.horizon
        vehicles = [
            vehicle
            if vehicle.count is None
            else attrs.evolve(
                vehicle, count=[max(0, n - busy[vehicle.id, t]) for t, n in enumerate(counts, 1)]
            )
            for vehicle, counts in zip(
                problem.vehicles, arrays.vehicles.count.tolist(), strict=True
            )
        ]
        later = range(self.periods + 1, horizon.periods + 1)
        driving = [period for period in later if arrays.delivery_periods[period - 1]]
        horizon = attrs.evolve(horizon, delivery_periods=driving)
        # Unchecked: patterns may well name the periods that are now closed.
        return changed(problem, vehicles=vehicles, horizon=horizon)


NO_PINS = Pins()
# Stored plans are known by these very words to have such a proof, so they must never change.
GIVEN_PINS = "What is proved holds only given the pins: a plan that changes them may cost less."
