"""Routes as paths along fixed sequences of customers.

A vehicle drives any part of its sequence, in order. That is a path in an acyclic network, so it
needs no subtour constraints.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmi import mip
from vmi_production_routing.arrays import Flags, Indices
from vmi_production_routing.flows import FlowModel
from vmi_production_routing.legs import Legs
from vmi_production_routing.schedule import Tours

_LONGEST_SKIP = 8


class Line(NamedTuple):
    """A vehicle's possible `customers` in order, and the `tour` that it drives now."""

    period: int
    customers: Sequence[int]
    tour: Sequence[int]


class Paths:
    """One path along each line. `stops[stop]` is 1 where it calls, `drives[line]` if it leaves."""

    def __init__(self, flows: FlowModel, legs: Legs, lines: Sequence[Line], free: Flags) -> None:
        model, needs = flows.model, flows.needs
        self._lines, self._periods = lines, free.shape[1]
        self._line = np.repeat(np.arange(len(lines)), [len(x.customers) for x in lines])
        self._customer = np.array([c for line in lines for c in line.customers], np.intp)
        line_period = np.array([line.period for line in lines], np.intp)
        cell = self._customer, line_period[self._line]
        self.called_now = np.array([c in x.tour for x in lines for c in x.customers], np.bool_)

        self.stops, self.drives = model.binaries(len(self._line)), model.binaries(len(lines))
        model.add(self.stops.sum_by(cell, free.shape) == flows.visited)
        model.add(self.drives.sum_by(line_period, self._periods) == flows.trips)
        if np.isfinite(needs.capacity):
            load = model.variables(len(self._line))
            model.add(load <= self.stops * needs.most_drop[cell])
            model.add(load.sum_by(cell, free.shape) == flows.space)
            model.add(load.sum_by(self._line, len(lines)) <= self.drives * needs.capacity)
        if lines:
            self._add_legs(model, legs, free[cell])

    def _add_legs(self, model: mip.Model, legs: Legs, optional: Flags) -> None:
        """Nodes are the stops, and then the plant once for each line."""
        count, tails, heads = len(self._line), [], []
        for number in range(len(self._lines)):
            stops = np.flatnonzero(self._line == number)
            tail, head = _legs_along(optional[stops], self.called_now[stops])
            nodes = np.concatenate([[count + number], stops, [count + number]])
            tails.append(nodes[tail])
            heads.append(nodes[head])
        tail, head = np.concatenate(tails), np.concatenate(heads)
        site = np.append(self._customer + 1, np.zeros(len(self._lines), np.intp))
        driven = model.variables(len(tail), cost=legs.cost[site[tail], site[head]])
        for end in tail, head:
            degree = driven.sum_by(end, len(site))
            model.add(degree[:count] == self.stops)
            model.add(degree[count:] == self.drives)

    def read(self, solution: mip.Solution) -> Tours:
        called = solution[self.stops] > 0.5
        tours: list[list[list[int]]] = [[] for _ in range(self._periods)]
        for number, line in enumerate(self._lines):
            if tour := self._customer[called & (self._line == number)].tolist():
                tours[line.period].append(tour)
        return tours


def _legs_along(optional: Flags, called_now: Flags) -> tuple[Indices, ...]:
    """Legs between positions on a line, whose first and last are the plant."""
    last = len(optional) + 1
    tail, head = np.triu_indices(last + 1, 1)
    required = np.concatenate([[0], (~optional).cumsum()])
    now = np.concatenate([[0], called_now.cumsum()])
    short = (head - tail <= _LONGEST_SKIP) | (now[head - 1] == now[tail])
    kept = (required[head - 1] == required[tail]) & (short | (tail == 0) | (head == last))
    kept &= head - tail < last
    return tail[kept], head[kept]
