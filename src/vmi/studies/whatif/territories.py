"""Ties customers to their nearest depots."""

from collections.abc import Collection

from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.studies.whatif.parts import with_items


def with_territories(problem: Problem, ids: Collection[str], reach: float | None) -> Problem:
    """Give each of these customers its nearest depot, and any less than `reach` times as far.

    Distance is that of the round trip. Only depots with a vehicle that the customer admits count,
    and the nearest is one of those that ship most of its products. With no `reach`, all may serve.
    """
    customers = [
        changed(customer, depots=None if reach is None else _depots(problem, number, reach))
        if customer.id in ids
        else customer
        for number, customer in enumerate(problem.network.customers)
    ]
    return with_items(problem, "customers", customers)


def _depots(problem: Problem, customer: int, reach: float) -> list[str]:
    arrays, admitted = problem.arrays, problem.network.customers[customer].vehicles
    vehicles, site = arrays.vehicles, arrays.customers.site[customer]
    usable = [
        number
        for id, number in vehicles.index.items()
        if vehicles.count[number].any() and (admitted is None or id in admitted)
    ]
    depots = sorted(set(vehicles.depot[usable].tolist())) or list(range(len(arrays.depots)))
    trips = arrays.roads.distance(depots, site) + arrays.roads.distance(site, depots)
    length = dict(zip(depots, trips.tolist(), strict=True))
    lacking = (arrays.customers.listed[customer] & ~arrays.depots.ships).sum(axis=1)
    home = min(depots, key=lambda depot: (lacking[depot], length[depot]))
    near = [d for d in depots if d == home or (reach > 1 and length[d] < reach * length[home])]
    return [arrays.depots.ids[depot] for depot in near]
