"""What customers must be sent, whatever the plan, and how many loads that takes."""

import numpy as np

import vmi
from vmi_branch_and_cut.array_types import Floats


def net_demand(problem: vmi.Problem) -> Floats:
    """`[customer, product, period]`: demand up to then and the floor, less the opening stock.

    It is negative while the opening stock lasts, and 0 where shortage is allowed.
    """
    customers, periods = problem.arrays.customers, problem.arrays.periods
    net = customers.demand[:, :, :periods].cumsum(axis=2) - customers.initial[:, :, None]
    floor = np.repeat(customers.min[:, :, None], periods, axis=2)
    floor[:, :, -1] = np.maximum(customers.min, customers.final_min)
    return np.where((customers.backorders | customers.loses_sales)[:, :, None], 0, net + floor)


def units_due(problem: vmi.Problem) -> Floats:
    """`[customer, product, period]`: the fewest units that must have arrived by then."""
    net = np.maximum(net_demand(problem), 0)
    return np.where(problem.arrays.products.divisible[:, None], net, round_up(net))


def largest_load(problem: vmi.Problem) -> float:
    """The paper's Q. With several vehicle types, the largest keeps every inequality valid."""
    return float(problem.arrays.vehicles.capacity.max(initial=0)) or np.inf


def loads_for(space: Floats, load: Floats | float) -> Floats:
    """The fewest loads that hold `space`; anything at all takes one."""
    return np.where(space > 1e-6, np.maximum(round_up(space / load), 1), 0)


def round_up(values: Floats) -> Floats:
    """The ceiling, unmoved by the noise of floating point."""
    return np.ceil(values - 1e-6)
