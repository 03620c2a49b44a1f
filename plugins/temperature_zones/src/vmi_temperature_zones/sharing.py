"""Vehicles that share a store's order, where split deliveries are allowed.

The inventory model counts vehicles as if their room could be used to the last inch. Whole orders
of half a vehicle or so leave much of it empty; shared ones do not.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vmi import Problem, mip
from vmi.plugin import Context
from vmi_temperature_zones.goods import NOTHING, ROUNDING, Floats, Ints
from vmi_temperature_zones.location_problem import Load, LocationProblem

_LINKED_SEEDS = 10
_ROUNDED_AT_ONCE = 12  # one seed in so many is settled by each round of the dive


def may_share(problem: Problem) -> NDArray[np.bool_]:
    """By customer, whether any share of an order is a lawful delivery."""
    customers, whole = problem.arrays.customers, ~problem.arrays.products.divisible
    is_fine = ~customers.listed[:, whole].any(axis=1) & (customers.min_drop == 0)
    return np.asarray(is_fine & problem.rules.split_deliveries)


def locate_shared(location: LocationProblem, members: Ints, context: Context) -> list[Load] | None:
    """Model (4) with shares in place of 0-1 assignments, for the fewest vehicles that will do."""
    count, insertion = len(members), location.insertion[members][:, members]
    model = mip.Model()
    opened = model.binaries(count, cost=location.opening[members])
    shares = model.variables((count, count), upper=1, cost=insertion + location.stop_cost[members])
    model.add(shares.sum(axis=0) == 1)
    model.add(opened.sum() == location.fewest_vehicles(members))
    for need, limit in zip(location.need[members].T, location.limit, strict=True):
        model.add((shares * need).sum(axis=1) <= opened * limit)
    # Room ties the others to their seed well enough, at a fraction of the rows.
    is_near = insertion <= np.sort(insertion, axis=0)[min(_LINKED_SEEDS, count - 1)]
    model.add(shares <= opened[:, None], where=is_near | ~location.need[members].any(axis=1))
    rows = -(-count // _ROUNDED_AT_ONCE)
    seeds = opened[np.resize(np.arange(count), (rows, _ROUNDED_AT_ONCE))]
    found = mip.dive(model, context, [seeds])
    if found.status != "feasible":
        return None
    return [members[row].tolist() for row in found[shares] > NOTHING if row.any()]


def apportion(location: LocationProblem, loads: Sequence[Load]) -> list[Floats] | None:
    """For each load, the share that it takes of each of its orders; None if they cannot all fit.

    SciPy solves this small LP, because `mip.solve` gives nothing once the time is up.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack, vstack

    orders, sizes = np.concatenate(loads), [len(load) for load in loads]
    stops, load_of = np.arange(len(orders)), np.repeat(np.arange(len(loads)), sizes)
    _, row_of = np.unique(orders, return_inverse=True)
    whole = coo_array((np.ones(len(stops)), (row_of, stops)), (row_of.max() + 1, len(stops) + 1))
    fills = location.need[orders] / np.maximum(location.limit / (1 + ROUNDING), NOTHING)
    if not fills.size:
        return None
    aboard = vstack([coo_array((fill, (load_of, stops))) for fill in fills.T])
    ones = np.ones(aboard.shape[0])
    # The last variable is the overload, which is to be nil but for rounding.
    cost = np.append(np.zeros(len(stops)), 1)
    found = linprog(cost, hstack([aboard, -ones[:, None]]), ones, whole, np.ones(whole.shape[0]))
    if not found.success or found.fun > 1.5 * ROUNDING:
        return None
    shares = np.where(found.x[:-1] > NOTHING, found.x[:-1], 0)
    return np.split(shares / np.bincount(row_of, shares)[row_of], np.cumsum(sizes)[:-1])
