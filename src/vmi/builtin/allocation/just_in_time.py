"""An allocation that needs no solver: what `lot-sizing` falls back on when time runs out."""

import numpy as np

from vmi.model.pins import Pins
from vmi.model.plan import Lot, Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.pipeline.replanning.changes import delivered, stops_of
from vmi.plugin import Allocation, Delivery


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
                deliver = problem.arrays.products.by_id(units)
                id = customers.ids[customer]
                deliveries.append(Delivery(period=period + 1, customer=id, deliver=deliver))
                stock = stock + units
                sent[:, period] += units
    return Allocation(deliveries=deliveries, production=_lot_for_lot(problem, sent))


def around_pins(pins: Pins, allocation: Allocation) -> Allocation:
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
