"""The paper's model, (1) to (16), less the subtour constraints that `cuts` separates.

A `Group` of one vehicle is the paper's vehicle k. A larger group has the sums of its vehicles'
variables, and of their constraints. That keeps the LP bound, at a fraction of the size, but makes
the model a relaxation: goods may change vehicle where two trips meet.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

import vmi
from vmi import mip
from vmi_branch_and_cut.array_types import Floats, Ints
from vmi_branch_and_cut.dealing import routes_on
from vmi_branch_and_cut.itineraries import Itinerary, driving_costs

_MOST_VARIABLES = 400_000
_VARIABLES_A_SECOND = 40_000


def is_too_large(problem: vmi.Problem, stops: int, arcs: int, seconds: float) -> bool:
    """Whether a model would take too much memory, or too much of `seconds` just to build."""
    variables = problem.arrays.customers.demand.size + stops * len(problem.products) + arcs
    return variables > min(_MOST_VARIABLES, _VARIABLES_A_SECOND * max(seconds, 0.25))


class Group(NamedTuple):
    """`size` vehicles of one type in one period, and the customers that they may visit."""

    vehicle: int
    period: int
    size: int
    customers: Ints

    @property
    def fleet(self) -> tuple[int, int]:
        """The vehicle type and the period. Groups that share them are interchangeable."""
        return self.vehicle, self.period


@attrs.frozen(eq=False)
class Tour:
    """A group's variables: `trips` is the paper's y_0, `calls` its y_i, `arcs.used` its x.

    `stops` are its rows in `Formulation.loads`.
    """

    group: Group
    trips: mip.Variables
    calls: mip.Variables
    arcs: mip.Arcs
    stops: slice


class Formulation:
    """Stocks and quantities, for trips that are either counted or routed by groups of vehicles.

    `counts[k]` is how often `counted[k]` is driven, from `least` to `most` times.
    `trips[period]` and `loads.calls[customer, period]` add up both kinds.
    """

    def __init__(
        self,
        problem: vmi.Problem,
        counted: Sequence[Itinerary],
        groups: Sequence[Group] = (),
        *,
        least: ArrayLike = 0,
        most: ArrayLike = np.inf,
    ) -> None:
        self.problem, self.counted, self.model = problem, counted, mip.Model()
        self.counts = self.model.variables(
            len(counted),
            lower=least,
            upper=most if problem.rules.split_deliveries else np.minimum(most, 1),
            cost=driving_costs(problem, counted),
            integer=True,
        )
        # The stops of `counted[k]` are the rows from `_ends[k]` to `_ends[k + 1]` in `loads`.
        self._ends = np.cumsum([0, *(len(itinerary.stops) for itinerary in counted)]).tolist()
        self.tours: list[Tour] = []
        for group in groups:
            self.tours.append(self._add_tour(group))
        self.loads, self.trips = self._add_loads(groups)
        self.visits = mip.add_visits(self.model, problem, self.loads.calls)
        self.levels = mip.add_customer_stock(self.model, problem, self.loads.delivered, self.visits)
        self.lots = mip.add_production(self.model, problem)
        mip.add_depot_stock(self.model, problem, self.loads.shipped, self.lots)

    def relax_units(self, relaxed: bool = True) -> None:
        """Allow fractions of whole units, which spares the solver branching on them."""
        whole = ~self.problem.arrays.products.divisible
        self.model.update(self.loads.quantity, integer=whole & (not relaxed))

    def consecutive_tours(self) -> Iterator[tuple[Tour, Tour]]:
        """Each vehicle, with the next vehicle or the pool of its fleet."""
        return ((a, b) for a, b in pairwise(self.tours) if a.group.fleet == b.group.fleet)

    def itineraries(self, solution: mip.Solution) -> Counter[Itinerary]:
        """The trips of a whole-numbered solution; for a larger group, one way to read them."""
        counts = solution[self.counts].round().astype(int).tolist()
        found: Counter[Itinerary] = Counter()
        for itinerary, count in zip(self.counted, counts, strict=True):
            found[itinerary] += count
        for tour in self.tours:
            for stops in tour.arcs.read(solution):
                found[Itinerary(*tour.group.fleet, tuple(dict.fromkeys(stops)))] += 1
        return +found

    def plan(self, solution: mip.Solution) -> vmi.Plan:
        """The plan of a whole-numbered solution in which no group calls twice anywhere."""
        units: Floats = solution[self.loads.quantity]
        counts = solution[self.counts].round().astype(int).tolist()
        routes: list[vmi.Route] = []
        for row in np.flatnonzero(counts).tolist():
            drops = units[self._ends[row] : self._ends[row + 1]]
            routes += routes_on(self.problem, self.counted[row], counts[row], drops)
        for tour in self.tours:
            for stops in tour.arcs.read(solution):
                drops = units[tour.stops][np.searchsorted(tour.group.customers, stops)]
                itinerary = Itinerary(*tour.group.fleet, tuple(stops))
                routes += routes_on(self.problem, itinerary, 1, drops)
        routes.sort(key=lambda route: route.period)
        return vmi.Plan(routes=routes, production=self.lots.read(solution))

    def _add_tour(self, group: Group) -> Tour:
        """Constraints (9), (10) and (14) to (16)."""
        problem, model = self.problem, self.model
        repeats = group.size if problem.rules.split_deliveries else 1
        fixed_cost = problem.arrays.vehicles.fixed_cost[group.vehicle]
        trips = model.variables(upper=group.size, cost=fixed_cost, integer=True)
        calls = model.variables(len(group.customers), upper=repeats, integer=True)
        arcs = mip.add_arcs(model, problem, group.vehicle, group.customers, calls, trips)
        out_and_back = (arcs.tail == 0) & (not arcs.directed)
        model.update(arcs.used, upper=repeats * (1 + out_and_back))
        first = self.tours[-1].stops.stop if self.tours else self._ends[-1]
        return Tour(group, trips, calls, arcs, slice(first, first + len(group.customers)))

    def _add_loads(self, groups: Sequence[Group]) -> tuple[mip.Loads, mip.Expression]:
        """Constraints (6) to (8) and (13), and the limits on the fleet and on visits."""
        problem, carriers = self.problem, [*self.counted, *groups]
        vehicle, period = np.array([c[:2] for c in carriers], np.intp).reshape(-1, 2).T
        stops = [*(i.stops for i in self.counted), *(g.customers.tolist() for g in groups)]
        carrier = np.repeat(np.arange(len(stops)), [len(s) for s in stops])
        trips = mip.concatenate([self.counts, *(tour.trips.reshape(1) for tour in self.tours)])
        calls = [self.counts[carrier[: self._ends[-1]]], *(tour.calls for tour in self.tours)]
        loads = mip.add_loads(
            self.model,
            problem,
            vehicle=vehicle,
            period=period,
            trips=trips,
            carrier=carrier,
            customer=[customer for customers in stops for customer in customers],
            calls=mip.concatenate(calls),
        )
        fleet = problem.arrays.vehicles.count
        driven = trips.sum_by((vehicle, period), fleet.shape)
        self.model.add(driven <= fleet)
        if not problem.rules.split_deliveries:
            self.model.add(loads.calls <= 1)
        return loads, driven.sum(axis=0)
