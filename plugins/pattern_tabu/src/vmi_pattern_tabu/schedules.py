"""The search's decisions: on which days each customer is visited, and from which depots."""

from functools import cached_property
from typing import TypeAlias

import attrs
import numpy as np

from vmi_pattern_tabu.numerics import Flags, Ints

Pattern: TypeAlias = tuple[int, ...]


@attrs.frozen(eq=False)
class Schedules:
    """Rows of `visited[row, day]` and `depot[row, day]`, each for its `customer[row]`.

    A solution has one row for each customer, in order; a neighbourhood has one for each move.
    A day without a visit has a depot too: the one that a change of pattern would use.
    """

    customer: Ints
    visited: Flags
    depot: Ints

    @cached_property
    def source(self) -> Ints:
        """`[row, day]`: the depot that delivers, or -1."""
        return np.where(self.visited, self.depot, -1)

    def pattern(self, row: int) -> Pattern:
        return tuple(self.visited[row].nonzero()[0].tolist())

    def take(self, rows: Ints) -> "Schedules":
        return Schedules(self.customer[rows], self.visited[rows], self.depot[rows])

    def adopt(self, moves: "Schedules", row: int) -> "Schedules":
        """This solution with one customer's row replaced by a move's."""
        visited, depot, customer = self.visited.copy(), self.depot.copy(), moves.customer[row]
        visited[customer], depot[customer] = moves.visited[row], moves.depot[row]
        return Schedules(self.customer, visited, depot)
