"""A relaxation with no legs, small enough to give a bound where chapter 4's model is too large."""

import numpy as np

from vmi import Problem, mip
from vmi_pattern_tabu.fleets import Fleet, add_stocks
from vmi_pattern_tabu.numerics import Floats


def legless_model(problem: Problem, fleets: list[Fleet]) -> mip.Model:
    """Patterns, depots and stock in full; fleets pool their room and pay a floor on driving."""
    model, vehicles = mip.Model(), problem.arrays.vehicles
    vehicle = np.array([fleet.vehicle for fleet in fleets], np.intp)
    carrier = np.repeat(np.arange(len(fleets)), [len(fleet.customers) for fleet in fleets])
    customer = np.array([c for fleet in fleets for c in fleet.customers], np.intp)
    shares = np.zeros((len(vehicles), 2, len(problem.arrays.sites)))
    for each in set(vehicle.tolist()):
        shares[each] = _least_costs(problem, each)
    passing, round_trip = shares[vehicle[carrier], :, problem.arrays.customers.site[customer]].T
    reachable = np.isfinite(round_trip)
    passing, round_trip = np.where(reachable, [passing, round_trip], 0)

    most = [fleet.vehicles for fleet in fleets]
    routes = model.variables(
        len(fleets), upper=most, cost=vehicles.fixed_cost[vehicle], integer=True
    )
    trips = model.variables(len(fleets), integer=True)
    calls = model.binaries(len(customer), where=reachable)
    model.add(trips <= routes * [fleet.trips for fleet in fleets])
    model.add(calls <= trips[carrier])
    loads = mip.add_loads(
        model,
        problem,
        vehicle=vehicle,
        period=[fleet.day for fleet in fleets],
        trips=trips,
        carrier=carrier,
        customer=customer,
        calls=calls,
    )
    add_stocks(model, problem, loads)

    driving = model.variables(len(fleets), cost=1)
    at_depot = np.nan_to_num(shares[vehicle, 0, vehicles.depot[vehicle]], posinf=0)
    per_space = round_trip / np.maximum(vehicles.capacity[vehicle[carrier]], 1e-9)
    model.add(driving >= trips * at_depot + (calls * passing).sum_by(carrier, len(fleets)))
    model.add(driving >= (loads.space * per_space).sum_by(carrier, len(fleets)))
    model.add(driving[carrier] >= calls * round_trip)
    return model


def _least_costs(problem: Problem, vehicle: int) -> tuple[Floats, Floats]:
    """By site: half of its cheapest legs in and out, and its cheapest round trip."""
    arrays = problem.arrays
    sites, depot = np.arange(len(arrays.sites)), int(arrays.vehicles.depot[vehicle])
    legs = mip.leg_costs(problem, vehicle, sites[:, None], sites)
    barred = np.append(np.arange(len(arrays.depots)) != depot, ~arrays.customers.allows[:, vehicle])
    legs[barred] = legs[:, barred] = legs[sites, sites] = np.inf
    passing = (legs.min(axis=0) + legs.min(axis=1)) / 2
    return passing, _shortest(legs, depot) + _shortest(legs.T, depot)


def _shortest(legs: Floats, origin: int) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    graph = csgraph_from_dense(np.ascontiguousarray(legs), null_value=np.inf)
    return np.asarray(dijkstra(graph, indices=origin))
