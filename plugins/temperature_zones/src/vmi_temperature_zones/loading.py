"""Puts a period's orders on vehicles, keeping to the clusters as far as the goods fit."""

from collections.abc import Sequence

import attrs
import numpy as np

from vmi import Problem
from vmi.plugin import Cluster
from vmi_temperature_zones.location_problem import Load, LocationProblem
from vmi_temperature_zones.orders import Order, by_vehicle
from vmi_temperature_zones.sharing import apportion, may_share


def load_trips(
    problem: Problem, orders: list[Order], clusters: Sequence[Cluster]
) -> list[list[Order]]:
    """The orders of each trip. The size of the fleet is not looked at."""
    loads = [[order] for order in orders if order.alone]
    for same_type in by_vehicle(order for order in orders if not order.alone):
        groups = _groups(problem, same_type, clusters)
        loads += _shared(problem, same_type, groups) or _whole(problem, same_type, groups)
    return loads


def _groups(problem: Problem, orders: list[Order], clusters: Sequence[Cluster]) -> list[Load]:
    """The orders of one vehicle type by cluster, and then those in none."""
    arrays, vehicle = problem.arrays, orders[0].vehicle
    name, base = arrays.vehicles.ids[vehicle], arrays.depots.ids[arrays.vehicles.depot[vehicle]]
    position = {arrays.customers.ids[order.customer]: n for n, order in enumerate(orders)}
    groups = [
        [position[id] for id in dict.fromkeys(cluster.customers) if id in position]
        for cluster in clusters
        if cluster.vehicle in (None, name) and cluster.depot in (None, base)
    ]
    rest = sorted(set(position.values()).difference(*groups))
    return [group for group in (*groups, rest) if group]


def _shared(problem: Problem, orders: list[Order], groups: list[Load]) -> list[list[Order]]:
    """A vehicle for each group, with orders in several divided; nothing if that cannot be."""
    repeated = [orders[n].customer for n in np.flatnonzero(np.bincount(np.concatenate(groups)) > 1)]
    if not repeated or not may_share(problem)[repeated].all():
        return []
    shares = apportion(LocationProblem(problem, orders), groups)
    return [
        [
            attrs.evolve(orders[n], goods=orders[n].goods * share)
            for n, share in zip(group, part, strict=True)
            if share
        ]
        for group, part in zip(groups, shares or (), strict=False)
        if part.any()
    ]


def _whole(problem: Problem, orders: list[Order], groups: list[Load]) -> list[list[Order]]:
    """Each order goes with the first group that has it, on as many vehicles as that needs."""
    loads, waiting = [], dict(enumerate(orders))
    for group in groups:
        if own := [waiting.pop(n) for n in group if n in waiting]:
            loads += [
                [own[n] for n in load] for load in LocationProblem(problem, own).first_loads()
            ]
    return loads
