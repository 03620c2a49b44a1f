"""Visits, quantities and setups in part of a plan, chosen again at the true cost of its tours.

Each tour is lengthened by the customers that might join it, and its vehicle may skip any that
are free to move.
"""

import math
from typing import NamedTuple

import numpy as np

from vmi import mip
from vmi.plugin import Context
from vmi_production_routing import inequalities
from vmi_production_routing.arrays import Flags
from vmi_production_routing.flows import FlowModel
from vmi_production_routing.legs import Legs
from vmi_production_routing.needs import Needs
from vmi_production_routing.paths import Line, Paths
from vmi_production_routing.schedule import Schedule
from vmi_production_routing.whole_units import make_whole

_TOURS_TRIED = 2
_ALL_QUANTITIES = 200
"""Up to this many quantities, all may change; past it, only those near the free visits."""
_SPAN = 6
_GAP = 1e-4


class Neighbourhood(NamedTuple):
    """What may change: `visits[customer, period]`, and `setups[product, period]`."""

    visits: Flags
    setups: Flags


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
    flows = FlowModel(needs, whole=False)
    model, set_up = flows.model, flows.lots.set_up[0]
    visits = free.visits & needs.open
    model.fix(flows.visited[~visits], known.visited[~visits])
    model.fix(set_up[~free.setups], known.set_up[~free.setups])
    if not mending and known.delivered.size > _ALL_QUANTITIES:
        held = np.broadcast_to(
            ~_with_adjacent(visits, known.visited)[:, None], known.delivered.shape
        )
        model.fix(flows.delivered[held], known.delivered[held])
    flows.add_summed_visit_inequalities(np.asarray(visits.any(axis=1)), _SPAN)
    if free.setups.any():
        inequalities.add_setup_inequalities(model, needs, flows.lots)
    lines = [
        line
        for period in range(len(known.tours))
        for line in _lines(needs, legs, known, period, visits[:, period], mending)
    ]
    paths = Paths(flows, legs, lines, visits)
    start = [
        (paths.stops, paths.called_now),
        (flows.visited, known.visited),
        (set_up, known.set_up),
        (paths.drives, np.array([bool(line.tour) for line in lines])),
        (flows.trips, np.array([len(tours) for tours in known.tours])),
    ]
    solution = mip.solve(model, context, share=0.8, seconds=seconds, gap=_GAP, start=start)
    complete = solution.status in ("optimal", "infeasible")
    whole = make_whole(flows, solution, context, paths.stops) if solution.objective < cost else None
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
) -> list[Line]:
    """The period's tours with their guests, and one new tour if a vehicle is spare."""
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
        lines.append(Line(period, legs.with_inserted(tour, guests), tour))
    if movers and len(tours) < count:
        far_first = sorted(movers, key=lambda customer: -legs.cost[0, customer + 1])
        lines.append(Line(period, legs.with_inserted([], far_first), []))
    return lines
