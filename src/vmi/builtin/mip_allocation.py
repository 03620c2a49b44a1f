"""The stage `lot-sizing`: who gets what and when, and what is made, by a MIP."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from vmi.formulations.diving import dive
from vmi.formulations.estimates import Geography
from vmi.formulations.journeys import by_product
from vmi.formulations.lot_sizing import LotSizing
from vmi.model.pins import Pins
from vmi.model.plan import Lot, Plan
from vmi.model.problem import Problem
from vmi.pipeline.replanning.changes import delivered, stops_of
from vmi.plugin import Allocation, Cluster, Context, Delivery, features_except, option, stage
from vmi.solvers.mip.expressions import Floats
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import solve

_MOST_QUANTITIES = 1_000_000
_SECONDS_PER_QUANTITY = 1e-5
_MOST_TO_SEARCH = 5_000  # variables; with more, a search seldom betters the dive
_NODES = 300


@attrs.frozen(kw_only=True)
class LotSizingOptions:
    fill: float = option(
        0.85, "The share of a fleet's room and hours to rely on.", minimum=0.1, maximum=1
    )
    gap: float = option(0.01, "Stop within this share of the best estimated cost.", minimum=0)


@stage(
    "allocation",
    "lot-sizing",
    features=features_except(),
    options=LotSizingOptions,
    honours_pins=True,
)
def lot_sizing(
    problem: Problem, context: Context, options: LotSizingOptions, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Choose visits, quantities, vehicle types and production by a MIP with estimated routes.

    Customers of a cluster share trips. Clusters that leave no solution are set aside, and if there
    is still none, the allocation that breaks the limits least is given.
    """
    warm_up()
    cells = problem.arrays.customers.demand.size
    attempts = [(clusters, False)] * bool(clusters) + [((), False), ((), True)]
    for groups, elastic in attempts:
        if context.should_stop() or cells * _SECONDS_PER_QUANTITY > context.time_left:
            break
        geography = Geography(context.pins.spare_fleet(problem), groups)
        size = len(geography.customer) * len(problem.products)
        if size > _MOST_QUANTITIES or size * _SECONDS_PER_QUANTITY > context.time_left:
            continue
        sizing = LotSizing(problem, geography, options.fill, elastic=elastic, pins=context.pins)
        solution = _solve(sizing, context, options.gap)
        if solution.found:
            return sizing.read(solution)
        if solution.status != "infeasible":
            break
    context.warn("The lot-sizing model was not solved in time; goods are sent just when needed.")
    return _around(context.pins, just_in_time(problem))


def _around(pins: Pins, allocation: Allocation) -> Allocation:
    """The allocation, made to keep the pins, whatever that does to the stocks."""
    if not pins:
        return allocation
    held = Plan(routes=pins.routes)
    visited = {(route.period, stop.customer) for route in held.routes for stop in stops_of(route)}
    goods = {
        (d.period, d.customer): dict(d.deliver)
        for d in allocation.deliveries
        if d.period > pins.periods and (d.period, d.customer) not in visited
    }
    brought = delivered(held)
    for (period, customer, product), total in pins.deliveries.items():
        rest = max(total - brought.get((period, customer, product), 0), 0)
        if (period, customer) in goods or rest:
            goods.setdefault((period, customer), {})[product] = rest
    return Allocation(
        deliveries=pins.held_deliveries
        + [Delivery(period=t, customer=c, deliver=d) for (t, c), d in goods.items()],
        production=[
            *pins.production,
            *(x for x in allocation.production if x.period > pins.periods),
        ],
    )


def _solve(sizing: LotSizing, context: Context, gap: float) -> Solution:
    """Dive for a first solution, which solvers are slow to find in a large model, then search."""
    dived = dive(sizing.model, context, sizing.choices, share=0.95)
    complete = dived.status == "feasible"
    if not dived.found or (complete and sizing.model.variable_count > _MOST_TO_SEARCH):
        return dived
    start = dived if complete else None
    searched = solve(
        sizing.model, context, share=0.9, gap=gap, nodes=_NODES, start=start, cut_rounds=10
    )
    return searched if searched.found or (searched.status == "infeasible" and not start) else dived


def just_in_time(problem: Problem) -> Allocation:
    """Each visit brings what lasts until the next chance of one; each run makes what is short.

    It heeds patterns, lots and closed periods, but no capacity.
    """
    arrays, customers = problem.arrays, problem.arrays.customers
    deliveries, sent = [], np.zeros((len(arrays.products), arrays.periods))
    for customer, patterns in enumerate(customers.patterns):
        chances = np.flatnonzero(customers.open[customer]).tolist()
        usable = [pattern for pattern in patterns if set(pattern) <= set(chances)]
        visits = list(sorted(usable, key=len)[-1]) if usable else chances
        demand = customers.demand[customer]
        stock = customers.initial[customer] - customers.min[customer]
        beyond = min(problem.horizon.lookahead, *visits, arrays.periods) if usable and visits else 0
        if problem.horizon.cyclic and visits:
            demand, beyond = np.tile(demand, 2), visits[0]
            stock = demand[:, :beyond].sum(axis=1)
        for period, following in zip(visits, [*visits[1:], arrays.periods + beyond], strict=False):
            short = np.maximum(demand[:, :following].sum(axis=1) - stock, 0)
            units = np.where(arrays.products.divisible, short, np.ceil(short - 1e-9))
            if customers.fixed_lots[customer] and (usable or units.any()):
                units = customers.lot[customer]
            if usable or units.any():
                deliver = by_product(problem, units)
                id = customers.ids[customer]
                deliveries.append(Delivery(period=period + 1, customer=id, deliver=deliver))
                stock = stock + units
                sent[:, period] += units
    return Allocation(deliveries=deliveries, production=_lot_for_lot(problem, sent))


def _lot_for_lot(problem: Problem, sent: Floats) -> list[Lot]:
    arrays, depots = problem.arrays, problem.arrays.depots
    spare = (depots.initial - depots.min).sum(axis=0)[:, None]
    short = np.maximum((sent - depots.receipts.sum(axis=0)).cumsum(axis=1) - spare, 0)
    runs = np.flatnonzero(arrays.production_periods)
    last_covered = np.append(runs, arrays.periods)[1:] - 1
    so_far = np.maximum.accumulate(short, axis=1)[:, last_covered]
    so_far = np.where(arrays.products.divisible[:, None], so_far, np.ceil(so_far - 1e-9))
    made = np.diff(so_far, axis=1, prepend=0) * (depots.makes.sum(axis=0)[:, None] > 0)
    return [
        Lot(
            period=int(runs[run]) + 1,
            depot=depots.ids[depots.makes[:, product].argmax()],
            product=arrays.products.ids[product],
            quantity=float(made[product, run]),
        )
        for product, run in np.argwhere(made > 0).tolist()
    ]
