"""What tours cost to drive, and what a change to one adds or saves."""

from collections.abc import Sequence

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.arrays import Floats, Indices


class Legs:
    """The cost of each leg. Node 0 is the plant, and node `c + 1` is customer `c`."""

    def __init__(self, problem: vmi.Problem) -> None:
        sites = np.arange(len(problem.arrays.sites))
        self.cost = mip.leg_costs(problem, 0, sites[:, None], sites) * (sites[:, None] != sites)

    def length(self, tour: Sequence[int]) -> float:
        nodes = _nodes(tour)
        return float(self.cost[nodes[:-1], nodes[1:]].sum())

    def detours(self, tour: Sequence[int], customers: Sequence[int]) -> Floats:
        """`[customer, position]`: what it adds to the tour to call there."""
        nodes, new = _nodes(tour), np.array(customers, np.intp)[:, None] + 1
        tail, head = nodes[:-1], nodes[1:]
        return np.asarray(self.cost[tail, new] + self.cost[new, head] - self.cost[tail, head])

    def savings(self, tour: Sequence[int]) -> Floats:
        """What the tour saves by skipping each one of its customers."""
        nodes = _nodes(tour)
        last, here, onward = nodes[:-2], nodes[1:-1], nodes[2:]
        return np.asarray(self.cost[last, here] + self.cost[here, onward] - self.cost[last, onward])

    def with_inserted(self, tour: Sequence[int], customers: Sequence[int]) -> list[int]:
        """The tour with each of the customers, in turn, at its cheapest position."""
        longer = list(tour)
        for customer in customers:
            longer.insert(int(self.detours(longer, [customer]).argmin()), customer)
        return longer


def _nodes(tour: Sequence[int]) -> Indices:
    return np.array([-1, *tour, -1], np.intp) + 1
