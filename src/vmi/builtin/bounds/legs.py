"""The legs of all periods and vehicles, pooled in one LP, with cuts on sets of customers.

Only likely legs get a variable. The LP's prices show what the others could save, and the bound
is lowered by that much.
"""

from __future__ import annotations

import attrs
import numpy as np

from vmi.builtin.bounds.moats import Graph, spanning_order
from vmi.builtin.bounds.separation import Cuts, Usage, broken_cuts, ring_cuts
from vmi.model.arrays import Flags
from vmi.model.roads import Floats
from vmi.solvers.mip.expressions import Expression, Ints, Variables
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution

_NEIGHBOURS = 8
_COMPLETE = 60  # nodes; up to here every leg has a variable


@attrs.frozen(eq=False)
class Lessons:
    """What one LP hands to the next: the legs that matter, `[node, node]`, and the cuts."""

    legs: Flags
    cuts: Cuts

    @classmethod
    def first(cls, graph: Graph) -> Lessons:
        count = len(graph.costs)
        if count <= _COMPLETE:
            return cls(np.ones((count, count), np.bool_), ring_cuts(graph))
        legs = np.zeros((count, count), np.bool_)
        np.put_along_axis(legs, graph.costs.argsort(axis=1)[:, :_NEIGHBOURS], True, axis=1)
        order = spanning_order(graph.closed[0])[0]
        legs[order[:-1], order[1:]] = legs[0] = True
        return cls(legs | legs.T, ring_cuts(graph))


class Legs:
    """Legs, with their `costs`, for `calls[node, slice]` that leave `loads[node, slice]`.

    A slice is a period or the whole horizon, and a load is a share of its trip's room. Rows for
    the depot's node are absent. `most_calls[node]` may be `inf`.
    """

    def __init__(
        self,
        model: Model,
        graph: Graph,
        costs: Floats,
        lessons: Lessons,
        calls: Variables,
        loads: Variables,
        most_calls: Floats,
    ) -> None:
        self._model, self._graph, self._costs = model, graph, costs
        self._calls, self._loads, self._most_calls = calls, loads, most_calls
        self._known = lessons.legs & np.isfinite(costs)
        self.is_complete = bool((self._known == np.isfinite(costs)).all())
        self._tail, self._head = np.nonzero(np.triu(self._known))
        self.used = model.variables(len(self._tail), cost=costs[self._tail, self._head])
        degree = self.used.sum_by(self._tail, len(costs)) + self.used.sum_by(self._head, len(costs))
        self.trips: Expression = degree[0] / 2
        self._degrees = model.add(degree[1:] == 2 * calls[1:].sum(axis=1))
        model.add(self.trips >= loads.sum())
        self._cuts, self._rows = Cuts.none(*calls.shape), np.zeros(0, np.intp)
        self._least_cost = np.array(-1)
        self._add(lessons.cuts.for_slices(calls.shape[1]))

    def cost_at_least(self, cost: Expression) -> None:
        """Make up the difference to another bound on the cost of the same legs."""
        driven = (self.used * self._costs[self._tail, self._head]).sum()
        self._least_cost = self._model.add(driven + self._model.variables(cost=1) >= cost)

    def cut_off(self, solution: Solution, rng: np.random.Generator) -> bool:
        """Add cuts that the solution breaks, and say whether there were any."""
        driven = np.zeros(self._costs.shape)
        driven[self._tail, self._head] = solution[self.used].clip(min=0)
        usage = Usage(driven + driven.T, solution[self._calls], solution[self._loads])
        cuts = broken_cuts(self._graph, usage, rng)
        self._add(cuts)
        return len(cuts.members) > 0

    def review(self, solution: Solution) -> tuple[float, Lessons]:
        """The bound that an optimal LP proves, and what a smaller, better LP would start from."""
        prices = solution.duals(self._rows)
        binding = self._cuts.only(prices > 1e-9)
        if self.is_complete:
            return solution.bound, Lessons(self._known, binding)
        weighted = binding.members * prices[prices > 1e-9, None]
        ends = weighted.sum(axis=0) + np.append(0, solution.duals(self._degrees))
        omitted = np.isfinite(self._costs) & ~self._known
        costs = np.where(omitted, self._costs, 0)
        paid = costs * (1 - float(solution.duals(self._least_cost)))
        saving = np.where(
            omitted, ends[:, None] + ends - 2 * weighted.T @ binding.members - paid, 0
        )
        saving[saving < 1e-7] = 0

        # Each call ends two legs, and each leg has two ends.
        most = saving.max(axis=1)
        bound = solution.bound - self._most_calls[most > 0] @ most[most > 0]
        if (costs[saving > 0] > 0).all():  # or else all legs could be dearer by the largest share
            share = (saving[saving > 0] / costs[saving > 0]).max(initial=0)
            bound = max(bound, solution.bound / (1 + share))
        best = np.zeros_like(omitted)
        np.put_along_axis(best, np.argsort(-saving, axis=1)[:, :_NEIGHBOURS], True, axis=1)
        best &= saving > 0
        return float(bound), Lessons(self._known | best | best.T, binding)

    @property
    def cut_count(self) -> int:
        return len(self._rows)

    def _add(self, cuts: Cuts) -> None:
        if not (count := len(cuts.members)):
            return
        cut, leg = np.nonzero(cuts.members[:, self._tail] != cuts.members[:, self._head])
        crossings = self.used[leg].sum_by(cut, count)
        cut, part = np.nonzero(cuts.keys > 0)
        entries = self._calls[cuts.keys[cut, part], part].sum_by(cut, count)
        cut, node, part = np.nonzero(cuts.members[:, :, None] & (cuts.keys < 0)[:, None])
        entries += self._loads[node, part].sum_by(cut, count)
        rows: Ints = self._model.add(crossings - 2 * entries >= 2 * cuts.least)
        self._cuts, self._rows = self._cuts.joined(cuts), np.append(self._rows, rows)
