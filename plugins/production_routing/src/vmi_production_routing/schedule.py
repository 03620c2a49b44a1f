"""A plan or an allocation as arrays, numbered as in `Problem.arrays`."""

from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias

import attrs
import numpy as np

import vmi
from vmi.plugin import Allocation, Delivery
from vmi_production_routing.arrays import Flags, Floats

Tours: TypeAlias = Sequence[Sequence[Sequence[int]]]
"""For each period, each vehicle's customers in order."""


@attrs.frozen(eq=False)
class Schedule:
    """The decisions of a problem with one plant and one vehicle type.

    `visited` is by `[customer, period]`, `delivered` by `[customer, product, period]`, and
    `set_up` and `made` by `[product, period]`.
    """

    problem: vmi.Problem
    visited: Flags
    delivered: Floats
    set_up: Flags
    made: Floats
    tours: Tours = ()

    @classmethod
    def of_plan(cls, problem: vmi.Problem, plan: vmi.Plan) -> Self:
        """Any plan. Each trip is a tour, and a customer keeps its first stop of a period."""
        arrays = problem.arrays
        visited = np.zeros(arrays.customers.open.shape, np.bool_)
        delivered = np.zeros(arrays.customers.holding_cost.shape)
        tours: list[list[list[int]]] = [[] for _ in range(arrays.periods)]
        for period, trip in ((r.period - 1, trip) for r in plan.routes for trip in r.trips):
            tour = []
            for stop in trip.stops:
                customer = arrays.customers.index[stop.customer]
                if not visited[customer, period]:
                    tour.append(customer)
                visited[customer, period] = True
                for product, units in stop.deliver.items():
                    delivered[customer, arrays.products.index[product], period] += units
            if tour:
                tours[period].append(tour)
        return cls(problem, visited, delivered, *read_lots(problem, plan.production), tours)

    @property
    def setups_paid(self) -> Flags:
        """`[product, period]`: the setups of a big bucket, or the start-ups of a small one."""
        paid = self.set_up.copy()
        if self.problem.arrays.depots.small_bucket[0]:
            when = np.flatnonzero(self.problem.arrays.production_periods)
            paid[:, when[1:]] &= ~self.set_up[:, when[:-1]]
        return paid

    def to_allocation(self) -> Allocation:
        ids = self.problem.arrays.customers.ids
        deliveries = [
            Delivery(period=period + 1, customer=ids[who], deliver=self._goods(who, period))
            for period, who in np.argwhere(self.visited.T).tolist()
        ]
        return Allocation(deliveries=deliveries, production=self._lots())

    def to_plan(self) -> vmi.Plan:
        ids, vehicle = self.problem.arrays.customers.ids, self.problem.vehicles[0].id
        routes = []
        for period, tours in enumerate(self.tours):
            for tour in tours:
                stops = [vmi.Stop(customer=ids[c], deliver=self._goods(c, period)) for c in tour]
                trips = [vmi.Trip(stops=stops)]
                routes.append(vmi.Route(period=period + 1, vehicle=vehicle, trips=trips))
        return vmi.Plan(routes=routes, production=self._lots())

    def _goods(self, customer: int, period: int) -> dict[str, float]:
        return self.problem.arrays.products.by_id(self.delivered[customer, :, period])

    def _lots(self) -> list[vmi.Lot]:
        plant, ids = self.problem.arrays.depots, self.problem.arrays.products.ids
        listed = self.set_up if plant.small_bucket[0] else self.made > 0
        return [
            vmi.Lot(
                period=t + 1, depot=plant.ids[0], product=ids[p], quantity=self.made[p, t].item()
            )
            for t, p in np.argwhere(listed.T).tolist()
        ]


def read_lots(problem: vmi.Problem, lots: Iterable[vmi.Lot]) -> tuple[Flags, Floats]:
    """The setups and the units made, by `[product, period]`."""
    arrays = problem.arrays
    made = np.zeros((len(arrays.products), arrays.periods))
    set_up = np.zeros(made.shape, np.bool_)
    for lot in lots:
        cell = arrays.products.index[lot.product], lot.period - 1
        made[cell] += lot.quantity
        set_up[cell] |= lot.quantity > 0 or arrays.depots.small_bucket[0]
    return set_up, made
