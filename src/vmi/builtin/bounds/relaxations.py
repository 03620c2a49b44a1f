"""Two LPs on pooled legs, and the loop that cuts them. The second can also be solved as a MIP."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vmi.builtin.bounds.counting import Counts, unit_shares
from vmi.builtin.bounds.legs import Legs, Lessons
from vmi.builtin.bounds.needs import Needs
from vmi.builtin.bounds.pooled import Pooled
from vmi.model.roads import Floats
from vmi.plugin import Context
from vmi.solvers.mip.expressions import Expression, Ints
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
    model, graph, needs = Model(), counts.graph, counts.needs
    vehicles, who = needs.arrays.vehicles, graph.customers
    is_customer = (np.arange(len(graph.costs)) > 0)[:, None]
    calls = model.variables(is_customer.shape, lower=graph.stops[:, None], where=is_customer)
    loads = model.variables(is_customer.shape, where=is_customer)
    legs = Legs(model, graph, graph.costs, lessons, calls, loads, _most_calls(counts))

    shares, units = unit_shares(needs, counts.load), counts.units[who, None]
    carries = needs.reach.serves[who, :, None] & vehicles.carries & (units > 1e-4)
    carried = model.variables(carries.shape, where=carries)
    model.add(carried.sum(axis=1) == units[:, 0], where=carries.any(axis=1))
    trips = (carried * shares).sum(axis=2)
    model.add(loads[1:, 0] == trips.sum(axis=1))
    model.add(trips.sum(axis=0) <= needs.trips.sum(axis=1))
    model.add_cost(trips * (vehicles.fixed_cost / vehicles.max_trips - graph.trip_cost))
    _charge_by_load(model, legs, needs, trips, who[:, None], np.arange(len(vehicles)))

    nearest = np.sort(graph.closed[0][1:], axis=1)[:, :2].mean(axis=1)
    stock = model.variables(cost=1, lower=-math.inf)
    for stock_cost in counts.stock_costs:
        own = model.variables(len(who))
        for step in _PRICES:
            least = counts.priced(stock_cost, step * nearest)
            model.add(own + calls[1:, 0] * (step * nearest) >= least[who])
        model.add(stock >= own.sum() + stock_cost.supply + np.delete(least, who).sum())
    return Relaxation(model, legs)


def by_periods(counts: Counts, lessons: Lessons) -> Relaxation:
    """Every rule on stock and production, with visits by period and vehicle type."""
    model, graph, needs = Model(), counts.graph, counts.needs
    pooled = Pooled(model, needs)
    pooled.tighten(counts)
    shape = len(graph.costs), needs.arrays.periods
    is_customer = (np.arange(shape[0]) > 0)[:, None]
    calls = model.variables(shape, where=is_customer)
    loads = model.variables(shape, where=is_customer)
    legs = Legs(model, graph, graph.driving, lessons, calls, loads, _most_calls(counts))
    model.add(calls[1:] == pooled.loads.calls[graph.customers])
    model.add(legs.trips == pooled.trips.sum())

    shares = unit_shares(needs, counts.load)[pooled.vehicle] * ~pooled.full[:, None]
    trips = (pooled.loads.quantity * shares).sum(axis=1)
    by_visit = trips.sum_by((pooled.customer, pooled.period), needs.can_visit.shape)
    model.add(loads[1:] == by_visit[graph.customers])
    _charge_by_load(model, legs, needs, trips, pooled.customer, pooled.vehicle)
    return Relaxation(model, legs)


def _charge_by_load(
    model: Model, legs: Legs, needs: Needs, trips: Expression, customer: Ints, vehicle: Ints
) -> None:
    """A trip is as long as each of its customers' round trips, of which `trips` are shares.

    Legs pay the fleet's lowest rates. What a vehicle type costs above those is added here.
    """
    reach, cell = needs.reach, (customer, vehicle)
    dearer = np.where(reach.serves[cell], reach.round_trip[cell] - reach.at_lowest_rates[cell], 0)
    model.add_cost(trips * dearer)
    legs.cost_at_least((trips * reach.at_lowest_rates[cell]).sum())


def _most_calls(counts: Counts) -> Floats:
    needs, customers = counts.needs, counts.graph.customers
    most = needs.most_brought(np.ones((len(needs.trips), 1)))[customers, 0].sum(axis=1)
    return np.append(0, most)


class CutLoop:
    """Raises the bound of one relaxation after another, each starting from the last one's cuts."""

    def __init__(self, counts: Counts, context: Context) -> None:
        self._counts, self._context = counts, context
        self._lessons, self._rng = Lessons.first(counts.graph), np.random.default_rng(context.seed)

    def tighten(
        self,
        build: Callable[[Counts, Lessons], Relaxation],
        share: float,
        rounds: int = _MOST_ROUNDS,
    ) -> Relaxation:
        """Solve and cut the LP until it stalls, or `share` of the time is gone."""
        context = self._context
        end = time.monotonic() + share * context.time_left
        model, legs = relaxation = build(self._counts, self._lessons)
        history = [-math.inf] * _PATIENCE
        for _ in range(min(rounds, context.iterations or rounds)):
            solution = solve(model, context, relax=True)
            if solution.status == "infeasible" and legs.is_complete:
                context.prove_infeasible()
            if solution.status != "optimal":
                break
            bound, self._lessons = legs.review(solution)
            context.offer_bound(bound)
            value, loss = solution.objective, solution.objective - bound
            behind = (context.lower_bound or 0) - value
            stalled = value - history[-_PATIENCE] <= max(_GAIN * value, behind / 10)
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
        if not legs.is_complete:  # the price of leaving legs out is known only in an LP
            return
        for _ in range(_MOST_ROUNDS if context.iterations is None else 1):
            cutoff = math.inf if context.best_cost is None else context.best_cost
            solution = solve(model, context, gap=_GAIN, cutoff=cutoff)
            context.offer_bound(solution.bound)
            if solution.status == "infeasible" and cutoff == math.inf:
                context.prove_infeasible()
            if solution.status != "optimal" or not legs.cut_off(solution, self._rng):
                return
