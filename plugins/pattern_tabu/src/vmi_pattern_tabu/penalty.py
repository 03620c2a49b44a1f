"""The price of breaking a rule."""

import numpy as np

from vmi import Problem


def breach_penalty(problem: Problem) -> float:
    """The dissertation's M: well above all that serving or neglecting one customer can cost."""
    arrays = problem.arrays
    customers, vehicles, roads = arrays.customers, arrays.vehicles, arrays.roads
    units = customers.demand.sum(axis=2) + np.abs(customers.initial) + customers.min
    rate = customers.shortage_cost * customers.demand.shape[2] + customers.holding_cost.sum(axis=2)
    rate += arrays.depots.holding_cost.sum(axis=2).max(axis=0)
    distance, minutes = (m[np.isfinite(m)].max() for m in (roads.distances, roads.durations))
    leg = vehicles.cost_per_distance * distance + vehicles.cost_per_minute * minutes
    visit = (2 * leg + vehicles.fixed_cost).max(initial=0) + customers.stop_cost.max(initial=0)
    pattern = max((max(offer.values()) for offer in customers.patterns if offer), default=0)
    stock = (units * rate).sum(axis=1).max(initial=0)
    return 10 * float(1 + stock + visit * arrays.periods + pattern)
