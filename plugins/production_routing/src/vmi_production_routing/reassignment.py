"""Visits, quantities and setups in part of a plan, chosen again at the true cost of its tours.

Each tour is lengthened by the customers that might join it, and a vehicle drives any part of that
sequence, in order. This is a path in an acyclic network, so it needs no subtour constraints.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmi import mip
from vmi.plugin import Context
from vmi_production_routing import inequalities
from vmi_production_routing.flows import Flows
from vmi_production_routing.needs import Flags, Needs
from vmi_production_routing.schedule import Schedule, Tours
from vmi_production_routing.travel import Legs

_TOURS_TRIED = 2
_LONGEST_SKIP = 8
_ALL_QUANTITIES = 200
_SPAN = 6
_GAP = 1e-4


class Neighbourhood(NamedTuple):
    """What may change: `visits[customer, period]`, and `setups[product, period]`."""

    visits: Flags
    setups: Flags


class _Line(NamedTuple):
    """A vehicle's possible `customers` in order, and the `tour` that it drives now."""

    period: int
    customers: Sequence[int]
    tour: Sequence[int]


def reassign(
    needs: Needs,
    legs: Legs,
    context: Context,
    known: Schedule,
    free: Neighbourhood,
    *,
    seconds: float,
    cost: float,
) -> tuple[Schedule | None, bool]:
    """The best schedule found in the neighbourhood, and whether the search of it was complete.

    Only one below `cost` counts. If that is infinite, the known schedule is taken to break a rule,
    and customers may join any tour.
    """
    mending = math.isinf(cost)
    flows = Flows(needs, whole=False)
    model, set_up = flows.model, flows.lots.set_up[0]
    visits = free.visits & needs.open
    model.fix(flows.visited[~visits], known.visited[~visits])
    model.fix(set_up[~free.setups], known.set_up[~free.setups])
    if not mending and known.delivered.size > _ALL_QUANTITIES:
        held = np.broadcast_to(
            ~_with_adjacent(visits, known.visited)[:, None], known.delivered.shape
        )
        model.fix(flows.delivered[held], known.delivered[held])
    flows.add_pooled_visit_inequalities(np.asarray(visits.any(axis=1)), _SPAN)
    if free.setups.any():
        inequalities.add_setup_inequalities(model, needs, flows.lots)
    lines = [
        line
        for period in range(len(known.tours))
        for line in _lines(needs, legs, known, period, visits[:, period], mending)
    ]
    paths = _Paths(flows, legs, lines, visits)
    start = [(paths.stops, paths.made_now), (flows.visited, known.visited), (set_up, known.set_up)]
    start += [(paths.drives, np.array([bool(line.tour) for line in lines]))]
    start += [(flows.trips, np.array([len(tours) for tours in known.tours]))]
    solution = mip.solve(model, context, share=0.8, seconds=seconds, gap=_GAP, start=start)
    complete = solution.status in ("optimal", "infeasible")
    whole = flows.make_whole(solution, context, paths.stops) if solution.objective < cost else None
    return flows.read(whole, paths.read(whole)) if whole else None, complete


def _with_adjacent(free: Flags, visited: Flags) -> Flags:
    """The free cells, and each customer's last visit before them and first after."""
    wider = free.copy()
    for customer in np.flatnonzero(free.any(axis=1)):
        window, calls = np.flatnonzero(free[customer]), np.flatnonzero(visited[customer])
        wider[customer, calls[calls < window[0]][-1:]] = True
        wider[customer, calls[calls > window[-1]][:1]] = True
    return wider


def _lines(
    needs: Needs, legs: Legs, known: Schedule, period: int, free: Flags, mending: bool
) -> list[_Line]:
    count = needs.problem.arrays.vehicles.count[0, period]
    movers = np.flatnonzero(free).tolist()
    tours = [[c for c in tour if needs.open[c, period]] for tour in known.tours[period]]
    tours = sorted(filter(None, tours), key=len, reverse=True)[: int(min(count, len(free)))]
    detours = np.array([legs.detours(tour, movers).min(axis=1) for tour in tours])
    ranks = detours.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    lines = []
    for tour, rank in zip(tours, ranks, strict=True):
        near = (rank < _TOURS_TRIED) | mending
        guests = [c for c, close in zip(movers, near, strict=True) if close and c not in tour]
        lines.append(_Line(period, legs.with_inserted(tour, guests), tour))
    if movers and len(tours) < count:
        far_first = sorted(movers, key=lambda customer: -legs.cost[0, customer + 1])
        lines.append(_Line(period, legs.with_inserted([], far_first), []))
    return lines


class _Paths:
    """One path along each line. `stops[stop]` is 1 where it calls, `drives[line]` if it leaves."""

    def __init__(self, flows: Flows, legs: Legs, lines: Sequence[_Line], free: Flags) -> None:
        model, needs = flows.model, flows.needs
        self._lines, self._periods = lines, free.shape[1]
        self._line = np.repeat(np.arange(len(lines)), [len(x.customers) for x in lines])
        self._customer = np.array([c for line in lines for c in line.customers], np.intp)
        line_period = np.array([line.period for line in lines], np.intp)
        cell = self._customer, line_period[self._line]
        self.made_now = np.array([c in x.tour for x in lines for c in x.customers], np.bool_)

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
            tail, head = _legs_along(optional[stops], self.made_now[stops])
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


def _legs_along(optional: Flags, made_now: Flags) -> tuple[np.typing.NDArray[np.intp], ...]:
    """Legs between positions on a line, whose first and last are the plant."""
    last = len(optional) + 1
    tail, head = np.triu_indices(last + 1, 1)
    required = np.concatenate([[0], (~optional).cumsum()])
    now = np.concatenate([[0], made_now.cumsum()])
    short = (head - tail <= _LONGEST_SKIP) | (now[head - 1] == now[tail])
    kept = (required[head - 1] == required[tail]) & (short | (tail == 0) | (head == last))
    kept &= head - tail < last
    return tail[kept], head[kept]
