"""Two LPs on pooled legs, and the loop that cuts them. The second can also be solved as a MIP."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vmi.builtin.bounds.counting import Counts, unit_shares
from vmi.builtin.bounds.legs import Legs, Lessons
from vmi.builtin.bounds.needs import ratio
from vmi.builtin.bounds.pooled import Pooled
from vmi.model.roads import Floats
from vmi.plugin import Context
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solving import solve

_PRICES = (0, 0.25, 0.5, 1, 2, 4, 8)  # of a stop, in shortest legs
_MOST_ROUNDS = 200
_PATIENCE = 4  # rounds
_GAIN = 2e-4


class Relaxation(NamedTuple):
    model: Model
    legs: Legs


def by_counts(counts: Counts, lessons: Lessons) -> Relaxation:
    """No periods and no stock: each customer trades its stops against its other costs."""
    model, graph = Model(), counts.graph
    is_customer = (np.arange(len(graph.costs)) > 0)[:, None]
    calls = model.variables(is_customer.shape, lower=graph.stops[:, None], where=is_customer)
    loads = model.variables(is_customer.shape, lower=graph.loads[:, :1], where=is_customer)
    legs = Legs(model, graph, graph.costs, lessons, calls, loads, _most_calls(counts))
    nearest = np.sort(graph.closed[0][1:], axis=1)[:, :2].mean(axis=1)
    stock = model.variables(cost=1, lower=-math.inf)
    for ledger in counts.ledgers:
        own = model.variables(len(graph.customers))
        for step in _PRICES:
            least = counts.priced(ledger, step * nearest)
            model.add(own + calls[1:, 0] * (step * nearest) >= least[graph.customers])
        model.add(stock >= own.sum() + ledger.supply + np.delete(least, graph.customers).sum())
    return Relaxation(model, legs)


def by_periods(counts: Counts, lessons: Lessons) -> Relaxation:
    """Every rule on stock and production, with visits by period and vehicle type."""
    model, graph, needs = Model(), counts.graph, counts.needs
    pooled = Pooled(model, needs)
    pooled.tighten(counts)
    shape = len(graph.costs), needs.arrays.periods
    calls, loads = (model.variables(shape, where=(np.arange(shape[0]) > 0)[:, None]) for _ in "cl")
    model.add(calls[1:] == pooled.loads.calls[graph.customers])
    limit = int(graph.loads.sum(axis=0).argmax())
    share = np.nan_to_num(ratio(needs.usage[limit], graph.room[limit]), posinf=0)
    model.add(loads[1:] == (pooled.loads.delivered[graph.customers] * share[:, None]).sum(axis=1))
    legs = Legs(model, graph, graph.driving, lessons, calls, loads, _most_calls(counts))
    model.add(legs.trips == pooled.trips.sum())
    round_trip = needs.reach.round_trip[pooled.customer, pooled.vehicle] * ~pooled.full
    carriage = unit_shares(needs, counts.load)[pooled.vehicle] * round_trip[:, None]
    legs.cost_at_least((pooled.loads.quantity * carriage).sum())
    return Relaxation(model, legs)


def _most_calls(counts: Counts) -> Floats:
    needs, customers = counts.needs, counts.graph.customers
    most = needs.most_brought(np.ones((len(needs.trips), 1)))[customers, 0].sum(axis=1)
    return np.append(0, most)


class CutLoop:
    """Raises the bound of one relaxation after another, each starting from the last one's cuts."""

    def __init__(self, counts: Counts, context: Context) -> None:
        self._counts, self._context = counts, context
        self._lessons, self._rng = Lessons.first(counts.graph), np.random.default_rng(context.seed)
        self._rounds = min(_MOST_ROUNDS, context.iterations or _MOST_ROUNDS)

    def tighten(self, build: Callable[[Counts, Lessons], Relaxation], share: float) -> Relaxation:
        """Solve and cut the LP until it stalls, or `share` of the time is gone."""
        context = self._context
        end = time.monotonic() + share * context.time_left
        model, legs = relaxation = build(self._counts, self._lessons)
        history = [-math.inf] * _PATIENCE
        for _ in range(self._rounds):
            solution = solve(model, context, relax=True)
            if solution.status == "infeasible" and legs.is_complete:
                context.prove_infeasible()
            if solution.status != "optimal":
                break
            bound, self._lessons = legs.review(solution)
            context.offer_bound(bound)
            value, loss = solution.objective, solution.objective - bound
            stalled = value - history[-_PATIENCE] <= _GAIN * value
            if time.monotonic() >= end or context.should_stop():
                break
            bloated = legs.cut_count > 3 * len(self._lessons.cuts.least) + 500
            outdated = loss > max(3 * (value - history[-1]), _GAIN * value)
            history.append(value)
            if not (bloated or outdated) and not stalled and legs.cut_off(solution, self._rng):
                continue
            if not bloated and loss <= _GAIN * value:
                break
            model, legs = relaxation = build(self._counts, self._lessons)
            history = [-math.inf] * _PATIENCE
        return relaxation

    def branch(self, relaxation: Relaxation) -> None:
        """Require whole visits, trips and setups, and cut again while that gains anything."""
        (model, legs), context = relaxation, self._context
        if not legs.is_complete:
            return
        for _ in range(self._rounds):
            cutoff = math.inf if context.best_cost is None else context.best_cost
            solution = solve(model, context, gap=_GAIN, cutoff=cutoff)
            context.offer_bound(solution.bound)
            if solution.status == "infeasible" and cutoff == math.inf:
                context.prove_infeasible()
            if solution.status != "optimal" or not legs.cut_off(solution, self._rng):
                return
