"""The legs that one vehicle type drives in one period."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats, Ints, Operand, Variables, as_expression
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


@attrs.frozen(eq=False)
class Arcs:
    """`used[arc]` is how often the leg from node `tail[arc]` to node `head[arc]` is driven.

    Node 0 is the depot, and node k + 1 is `customers[k]`, which is visited if `visited[k]` is 1.
    Unless `directed`, an arc stands for both ways, and one at the depot may be used twice.
    """

    customers: Ints
    visited: Expression
    tail: Ints
    head: Ints
    used: Variables
    directed: bool

    def read(self, solution: Solution) -> list[list[int]]:
        """The customers of each trip of a whole-numbered solution, in order, without subtours."""
        onward: list[list[int]] = [[] for _ in range(len(self.customers) + 1)]
        times = solution[self.used].round().astype(np.intp)
        for tail, head in np.column_stack([self.tail, self.head]).repeat(times, axis=0).tolist():
            onward[tail].append(head)
            if not self.directed:
                onward[head].append(tail)
        trips = []
        while onward[0]:
            nodes = [0]
            while len(nodes) == 1 or nodes[-1]:
                nodes.append(onward[nodes[-1]].pop(0))
                if not self.directed:
                    onward[nodes[-1]].remove(nodes[-2])
            trips.append([int(self.customers[node - 1]) for node in nodes[1:-1]])
        return trips


def leg_costs(problem: Problem, vehicle: int, tail: ArrayLike, head: ArrayLike) -> Floats:
    """What a vehicle type pays to drive between sites, with broadcasting; `inf` for no road."""
    roads, vehicles = problem.arrays.roads, problem.arrays.vehicles
    distance, minutes = roads.distance(tail, head), roads.duration(tail, head)
    road = np.isfinite(distance)
    cost = np.where(road, distance, 0) * vehicles.cost_per_distance[vehicle]
    cost = cost + np.where(road, minutes, 0) * vehicles.cost_per_minute[vehicle]
    return np.where(road, cost, np.inf)


def add_arcs(
    model: Model,
    problem: Problem,
    vehicle: int,
    customers: ArrayLike,
    visited: Operand,
    trips: Operand,
    *,
    directed: bool = False,
) -> Arcs:
    """Legs, with their cost, for `trips` trips that between them call once at each one `visited`.

    `visited` is 0 or 1 for each of `customers`. Arcs are undirected where costs are symmetric,
    unless you ask for `directed`. Missing roads get no arc, and full-load customers none but the
    depot's. Subtours are still possible: use `subtour_cuts`, `add_order` or `add_load_flow`.
    """
    arrays = problem.arrays
    customers = np.asarray(customers, np.intp)
    visited = as_expression(visited).broadcast_to(customers.shape)
    sites = np.append(arrays.vehicles.depot[vehicle], arrays.customers.site[customers])
    cost = leg_costs(problem, vehicle, sites[:, None], sites)
    directed = directed or not np.array_equal(cost, cost.T)
    exists = np.isfinite(cost) & ~np.eye(len(sites), dtype=np.bool_)
    mixes = ~arrays.customers.full_truckload[customers]
    exists[1:, 1:] &= mixes[:, None] & mixes
    tail, head = np.nonzero(exists if directed else np.triu(exists))
    upper = 1 if directed else 1 + (tail == 0)
    used = model.variables(len(tail), upper=upper, cost=cost[tail, head], integer=True)
    leaves, enters = used.sum_by(tail, len(sites)), used.sum_by(head, len(sites))
    for degree in (leaves, enters) if directed else ((leaves + enters) / 2,):
        model.add(degree[0] == trips)
        model.add(degree[1:] == visited)
    return Arcs(customers, visited, tail, head, used, directed)


def add_order(model: Model, arcs: Arcs) -> Variables:
    """Rule out all subtours of directed arcs, by a position for each customer. Weak in an LP."""
    _require_directed(arcs)
    count = len(arcs.customers)
    position = model.variables(count, upper=max(count - 1, 0))
    inner = (arcs.tail > 0) & (arcs.head > 0)
    tail, head, used = arcs.tail[inner] - 1, arcs.head[inner] - 1, arcs.used[inner]
    back = used.sum_by((head, tail), (count, count))[tail, head]
    model.add(position[tail] - position[head] + count * used + (count - 2) * back <= count - 1)
    return position


def add_load_flow(model: Model, arcs: Arcs, load: Operand, capacity: float) -> Variables:
    """Hold each trip of directed arcs to `capacity`, given the `load` left at each customer.

    Returns the load on each arc. Only subtours that deliver nothing remain possible.
    """
    _require_directed(arcs)
    nodes = len(arcs.customers) + 1
    aboard = model.variables(len(arcs.tail), where=arcs.head > 0)
    model.add(aboard <= arcs.used * capacity)
    model.add((aboard.sum_by(arcs.head, nodes) - aboard.sum_by(arcs.tail, nodes))[1:] == load)
    return aboard


def _require_directed(arcs: Arcs) -> None:
    if not arcs.directed:
        raise ValueError("This block needs arcs from add_arcs(..., directed=True).")
