"""The first depots and patterns (section 5.3, steps 1 and 2)."""

from collections.abc import Sequence

import numpy as np

from vmi import Problem
from vmi.plugin import Allocation, Cluster
from vmi_pattern_tabu.choices import Choices
from vmi_pattern_tabu.levelling import level
from vmi_pattern_tabu.numerics import TOLERANCE, Flags, Ints
from vmi_pattern_tabu.penalty import breach_penalty
from vmi_pattern_tabu.plans import delivery
from vmi_pattern_tabu.rationing import Rationing, ration, wanted
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.stocks import Stocks


def territories(problem: Problem) -> list[Cluster]:
    arrays, nearest = problem.arrays, Choices(problem).nearest()
    return [
        Cluster(customers=[arrays.customers.ids[c] for c in members], depot=depot)
        for number, depot in enumerate(arrays.depots.ids)
        if len(members := np.flatnonzero(nearest == number))
    ]


def allocate(
    problem: Problem, clusters: Sequence[Cluster], rule: Rationing, shared: bool
) -> Allocation:
    """Deliveries on the favourite patterns. Unless depots are `shared`, each customer has one."""
    stocks, choices = Stocks(problem, breach_penalty(problem)), Choices(problem)
    preferred = _cluster_depots(problem, choices, clusters)
    if not shared:
        choices = Choices(problem, held_to=choices.homes(preferred))
    schedules = level(
        stocks, choices, favourites(stocks, choices, choices.depots_by_day(preferred))
    )
    delivered = ration(stocks, schedules, rule).delivered
    return Allocation(
        deliveries=[
            delivery(problem, c, day, schedules.depot[c, day], delivered[c, :, day])
            for day, c in np.argwhere(schedules.visited.T).tolist()
        ]
    )


def favourites(stocks: Stocks, choices: Choices, depot: Ints) -> Schedules:
    """Each customer on its pattern of least penalty; with a backlog, of earliest visit first.

    A pattern that must break a stock rule comes last. A customer that lists none is visited
    as late as it can be without running short.
    """
    everyone = np.arange(len(depot))
    pairs = [(c, pattern) for c in everyone.tolist() for pattern in choices.listed(c)]
    owner = np.array([c for c, _ in pairs], np.intp)
    offers = Schedules(owner, choices.calendar([pattern for _, pattern in pairs]), depot[owner])
    _, breach = stocks.at_customers(offers, wanted(stocks, offers))
    has_backlog = stocks.arrays.customers.initial[owner].min(axis=1, initial=0) < 0
    wait = has_backlog * [min(pattern, default=len(stocks.days)) for _, pattern in pairs]
    penalty = np.array([choices.penalty(*pair) for pair in pairs])
    order = np.lexsort((penalty, wait, breach.round(6), owner))
    best = order[np.unique(owner[order], return_index=True)[1]]
    visited = np.zeros(depot.shape, np.bool_)
    visited[owner[best]] = offers.visited[best]
    free = np.array([c for c in everyone.tolist() if choices.is_free(c)], np.intp)
    visited[free] = _just_in_time(stocks, free, depot[free], choices.reachable[free])
    return Schedules(everyone, visited, depot)


def _just_in_time(stocks: Stocks, customer: Ints, depot: Ints, reachable: Flags) -> Flags:
    """Add visits, each on the last free day before the first shortage that it can reach."""
    visited = np.zeros_like(reachable)
    days = np.arange(stocks.arrays.periods)
    for _ in days:
        rows = Schedules(customer, visited, depot)
        delivered = wanted(stocks, rows)
        short = (stocks.shortfall(rows, delivered)[:, :, days] > TOLERANCE).any(axis=1)
        latest = np.maximum.accumulate(np.where(reachable & ~visited, days, -1), axis=1)
        curable = short & (latest >= 0)
        if not len(needy := np.flatnonzero(curable.any(axis=1))):
            break
        visited[needy, latest[needy, curable[needy].argmax(axis=1)]] = True
    return visited


def _cluster_depots(problem: Problem, choices: Choices, clusters: Sequence[Cluster]) -> Ints:
    """`[customer, day]`: its cluster's depot, or its vehicle's, or the nearest to the cluster."""
    arrays = problem.arrays
    preferred = np.repeat(choices.nearest()[:, None], arrays.periods, axis=1)
    for cluster in clusters:
        members = [arrays.customers.index[id] for id in cluster.customers]
        if cluster.depot is not None:
            depot = arrays.depots.index[cluster.depot]
        elif cluster.vehicle is not None:
            depot = int(arrays.vehicles.depot[arrays.vehicles.index[cluster.vehicle]])
        else:
            depot = int(choices.minutes[members].sum(axis=0).argmin())
        preferred[members, slice(None) if cluster.period is None else cluster.period - 1] = depot
    return preferred
