"""A lower bound on cost from the least volumes of model (2.5), with no heuristic step in it."""

import numpy as np

from vmi import Problem
from vmi_many_products.arrays import Floats
from vmi_many_products.fleet import in_service
from vmi_many_products.legs import NO_ROAD, leg_and_stop_costs
from vmi_many_products.limits import least_totals, least_volumes

_FORGIVEN = 1e-5  # the checker lets a load be a little over, and a stock a little under


def least_cost(problem: Problem) -> float:
    return _least_driving(problem) + _least_holding(problem)


def _least_driving(problem: Problem) -> float:
    """A trip costs at least the cheapest way to its dearest customer and back."""
    arrays, volumes = problem.arrays, least_volumes(problem)
    usable = (arrays.vehicles.capacity > 0) & in_service(problem)
    if not usable.any():
        return 0.0
    reach = np.array([_cheapest_visits(problem, int(v)) for v in np.flatnonzero(usable)])
    reach[~arrays.customers.allows.T[usable]] = NO_ROAD
    needy = (volumes > _FORGIVEN) & (reach.min(axis=0) < NO_ROAD)
    capacity, reach, volumes = arrays.vehicles.capacity[usable], reach[:, needy], volumes[needy]
    by_the_unit = (reach / capacity[:, None]).min(axis=0) @ volumes
    return max(float(by_the_unit), _by_whole_trips(reach.min(axis=0), volumes, capacity.max()))


def _by_whole_trips(reach: Floats, volumes: Floats, capacity: float) -> float:
    """The customers that cost at least c to reach need a whole number of trips that cost c."""
    order = np.argsort(-reach)
    loads = volumes[order].cumsum() / capacity
    trips = np.maximum(np.ceil(loads * (1 - _FORGIVEN) - _FORGIVEN), 1)
    return float(np.diff(trips, prepend=0) @ reach[order])


def _cheapest_visits(problem: Problem, vehicle: int) -> Floats:
    """`[customer]`: the least cost of a trip that stops there. It may go by way of others."""
    vehicles, legs = problem.arrays.vehicles, leg_and_stop_costs(problem, vehicle)
    depot = int(vehicles.depot[vehicle])
    there_and_back = _shortest_paths(legs, depot) + _shortest_paths(legs.T, depot)
    share_of_route = vehicles.fixed_cost[vehicle] / vehicles.max_trips[vehicle]
    costs: Floats = there_and_back[problem.arrays.customers.site] + share_of_route
    return costs


def _shortest_paths(legs: Floats, origin: int) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    # By default a zero in a dense matrix would be read as no road.
    costs: Floats = dijkstra(csgraph_from_dense(legs, null_value=np.inf), indices=origin)
    return costs


def _least_holding(problem: Problem) -> float:
    """The customers' holding cost if everything arrived just in time."""
    arrays, customers = problem.arrays, problem.arrays.customers
    if problem.horizon.cyclic:
        return float((customers.holding_cost * customers.min[:, :, None]).sum())
    used = customers.demand[:, :, : arrays.periods].cumsum(axis=2)
    stock = customers.initial[:, :, None] + least_totals(problem) - used
    return float((customers.holding_cost * np.maximum(stock, 0)).sum())
