"""The paper's inequalities (17) to (25), and those of this pack that need no separation."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from vmi import mip
from vmi_branch_and_cut.formulation import Formulation
from vmi_branch_and_cut.needs import largest_load, loads_for, net_demand, units_due
from vmi_branch_and_cut.options import Family

Rows = Iterator[mip.Constraint]


def add_inequalities(formulation: Formulation, without: Collection[Family] = ()) -> None:
    """Add every family but those named."""
    model = formulation.model
    for family, rows in _FAMILIES.items():
        if family not in without:
            for row in rows(formulation):
                model.add(row)
    if "stock-cover" not in without:
        problem, levels, visits = formulation.problem, formulation.levels, formulation.visits
        mip.add_visit_inequalities(model, problem, levels, visits)


def _depot_edges(formulation: Formulation) -> Rows:
    for tour in formulation.tours:
        arcs = tour.arcs
        at_depot = (arcs.tail == 0) | (arcs.head == 0)
        customer = (arcs.tail + arcs.head)[at_depot] - 1
        yield arcs.used[at_depot].sum_by(customer, len(tour.calls)) <= 2 * tour.calls


def _customer_edges(formulation: Formulation) -> Rows:
    # The paper includes the plant's edges, which would forbid every trip with a single stop.
    for tour in formulation.tours:
        arcs = tour.arcs
        inner = (arcs.tail > 0) & (arcs.head > 0)
        for end in (arcs.tail, arcs.head):
            yield arcs.used[inner] <= tour.calls[end[inner] - 1]


def _calls_need_a_trip(formulation: Formulation) -> Rows:
    return (tour.calls <= tour.trips for tour in formulation.tours)


def _calls_by_product(formulation: Formulation) -> Rows:
    problem = formulation.problem
    customers, size = problem.arrays.customers, problem.arrays.products.size
    store = customers.capacity_by_period
    if problem.rules.storage_check == "end_of_period":
        store = store + size @ customers.demand[:, :, : problem.arrays.periods]
    # A backlog takes its goods off the shelf at once, so the store does not limit that drop.
    store = store.max(axis=1) + np.maximum(-customers.initial, 0) @ size
    drop = np.minimum(largest_load(problem), np.where(store > 0, store, np.inf))
    space = (net_demand(problem) * size[:, None]).max(axis=1, initial=0)
    yield _so_far(formulation.loads.calls) >= loads_for(space, drop[:, None])


def _trips_in_all(formulation: Formulation) -> Rows:
    problem = formulation.problem
    space = (problem.arrays.products.size @ net_demand(problem))[:, -1].sum()
    yield formulation.trips.sum() >= loads_for(space, largest_load(problem))


def _calls_for_critical_product(formulation: Formulation) -> Rows:
    problem = formulation.problem
    space = (net_demand(problem) * problem.arrays.products.size[:, None]).max(axis=1, initial=0)
    yield _so_far(formulation.loads.calls) >= loads_for(space, largest_load(problem))


def _trips_by_kind_of_customer(formulation: Formulation) -> Rows:
    problem = formulation.problem
    space, load = problem.arrays.products.size @ net_demand(problem), largest_load(problem)
    full = problem.arrays.customers.full_truckload
    trips = loads_for(space[~full].sum(axis=0), load) + loads_for(space[full], load).sum(axis=0)
    yield _so_far(formulation.trips) >= trips


def _vehicles_in_order(formulation: Formulation) -> Rows:
    for earlier, later in formulation.consecutive_tours():
        yield later.trips <= earlier.trips * later.group.size


def _customers_in_order(formulation: Formulation) -> Rows:
    for earlier, later in formulation.consecutive_tours():
        yield later.calls <= _so_far(earlier.calls) * later.group.size


def _load_flow(formulation: Formulation) -> Rows:
    """Goods flow from the plant along the edges driven: this implies fractional capacity cuts."""
    model, problem = formulation.model, formulation.problem
    for tour in formulation.tours:
        arcs, space = tour.arcs, formulation.loads.space[tour.stops]
        capacity = problem.arrays.vehicles.capacity[tour.group.vehicle]
        if np.isinf(capacity):
            continue
        if arcs.directed:
            mip.add_load_flow(model, arcs, space, capacity)
            continue
        # A set is left as often as it is entered, so each edge of its border carries half a load.
        flow = model.variables(len(arcs.tail), lower=np.where(arcs.tail == 0, 0, -np.inf))
        yield flow <= arcs.used * (capacity / 2)
        yield flow >= arcs.used * (-capacity / 2 * (arcs.tail > 0))
        nodes = len(tour.calls) + 1
        yield (flow.sum_by(arcs.head, nodes) - flow.sum_by(arcs.tail, nodes))[1:] == space


def _calls_for_all_products(formulation: Formulation) -> Rows:
    """Set rounding for the sets of one customer; `cuts` separates the larger ones."""
    problem = formulation.problem
    space = problem.arrays.products.size @ units_due(problem)
    yield _so_far(formulation.loads.calls) >= loads_for(space, largest_load(problem))


def _so_far(values: mip.Expression) -> mip.Expression:
    """Running totals along the last axis."""
    length = values.shape[-1]
    return (values[..., None, :] * np.tri(length)).sum(axis=-1)


_FAMILIES: dict[Family, Callable[[Formulation], Rows]] = {
    "17": _depot_edges,
    "18": _customer_edges,
    "19": _calls_need_a_trip,
    "20": _calls_by_product,
    "21": _trips_in_all,
    "22": _calls_for_critical_product,
    "23": _trips_by_kind_of_customer,
    "24": _vehicles_in_order,
    "25": _customers_in_order,
    "load-flow": _load_flow,
    "set-rounding": _calls_for_all_products,
}
