"""Customers that stand in a region for one period's delivery to a customer on its border."""

from collections.abc import Callable, Iterable, Mapping
from itertools import count, islice

from vmi.model.catalogue import Pattern
from vmi.model.network import Customer, CustomerStock
from vmi.model.plan import Route, Stop
from vmi.model.problem import Problem
from vmi.model.records import changed, trusted
from vmi.pipeline.replanning.changes import stops_of


class StandIns:
    """Each must get just the present goods in just that period, on any route that may serve it."""

    def __init__(
        self, problem: Problem, border: Mapping[str, Customer], routes: list[Route]
    ) -> None:
        self._problem = problem
        visits: dict[tuple[str, int], list[Stop]] = {}
        for route in routes:
            for stop in stops_of(route):
                if stop.customer in border:
                    visits.setdefault((stop.customer, route.period), []).append(stop)
        taken = {pattern.id for pattern in problem.patterns}
        free_ids = (
            id
            for id in map("#{}".format, count())
            if id not in problem.arrays.sites.index and id not in taken
        )
        self._pattern_ids = list(islice(free_ids, problem.horizon.periods))
        self._aliases = dict(zip(visits, free_ids, strict=False))
        self.originals = {alias: id for (id, _), alias in self._aliases.items()}
        """The customer behind each stand-in, by id."""
        self.patterns: dict[int, Pattern] = {}
        self.customers = [
            self._stand_in(border[id], period, _goods_of(stops))
            for (id, period), stops in visits.items()
        ]

    def put_in(self, route: Route) -> Route:
        return renamed(route, lambda id: self._aliases.get((id, route.period), id))

    def _stand_in(self, customer: Customer, period: int, goods: Mapping[str, float]) -> Customer:
        horizon = self._problem.horizon
        before, after = [0] * (period - 1), [0] * (horizon.periods + horizon.lookahead - period)
        keeps_none = self._problem.rules.storage_check == "end_of_period"
        stock = {
            id: trusted(
                CustomerStock, demand=[*before, units, *after], max=0 if keeps_none else units
            )
            for id, units in goods.items()
        }
        patterns = None
        # To these a visit matters even if it brings nothing.
        if customer.patterns or customer.replenishment == "until_next_visit":
            only = trusted(Pattern, id=self._pattern_ids[period - 1], periods=[period])
            self.patterns[period], patterns = only, {only.id: 0}
        return changed(
            customer,
            id=self._aliases[customer.id, period],
            stock=stock,
            capacity=None,
            zone_capacity={},
            delivery_periods=[period],
            patterns=patterns,
            replenishment=None,
        )


def _goods_of(stops: Iterable[Stop]) -> dict[str, float]:
    goods: dict[str, float] = {}
    for stop in stops:
        for id, quantity in stop.deliver.items():
            if quantity:
                goods[id] = goods.get(id, 0) + quantity
    return goods


def renamed(route: Route, name: Callable[[str], str]) -> Route:
    def stop_for(stop: Stop) -> Stop:
        return stop if (id := name(stop.customer)) == stop.customer else changed(stop, customer=id)

    if all(name(stop.customer) == stop.customer for stop in stops_of(route)):
        return route
    trips = [changed(trip, stops=[stop_for(stop) for stop in trip.stops]) for trip in route.trips]
    return changed(route, trips=trips)
