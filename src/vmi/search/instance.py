"""Hands a problem to the compiled search."""

import threading
import weakref
from typing import Any

import numpy as np

from vmi.model.arrays import Flags, ProblemArrays
from vmi.model.features import Feature
from vmi.model.pins import NO_PINS, Pins
from vmi.model.problem import Problem
from vmi.search._engine import Instance
from vmi.search.pins import pin_tables
from vmi.solvers.points import points_of

_MOST_SITES_IN_MATRIX = 1500  # past this, working a distance out is as quick as fetching it

_NEIGHBOURS = 48

_instances: weakref.WeakKeyDictionary[ProblemArrays, tuple[Pins, Instance]]
_instances, _lock = weakref.WeakKeyDictionary(), threading.Lock()


def compiled(problem: Problem, pins: Pins = NO_PINS) -> Instance:
    """The problem in the search's own form. It is built again only when the pins change."""
    with _lock:
        known = _instances.get(problem.arrays)
    if known is None or known[0] != pins:
        known = pins, _compile(_tables(problem, pins))
        with _lock:
            _instances[problem.arrays] = known
    return known[1]


def restricted(problem: Problem, pins: Pins, allows: Flags) -> Instance:
    """The same, but with other `[customer, vehicle]` access rules."""
    return _compile(_tables(problem, pins) | {"customers.allows": allows})


def _compile(tables: dict[str, Any]) -> Instance:
    return Instance({name: np.ravel(values).astype(float) for name, values in tables.items()})


def _tables(problem: Problem, pins: Pins) -> dict[str, Any]:
    arrays, horizon = problem.arrays, problem.horizon
    tables: dict[str, Any] = {
        f"{table}.{name}": values
        for table in ("products", "sites", "depots", "vehicles", "customers")
        for name, values in vars(getattr(arrays, table)).items()
        if isinstance(values, np.ndarray)
    }
    patterns = [
        (customer, [period in visits for period in range(arrays.periods)], penalty)
        for customer, penalties in enumerate(arrays.customers.patterns)
        for visits, penalty in penalties.items()
    ]
    for column, name in enumerate(("customer", "visits", "penalty")):
        tables[f"patterns.{name}"] = [pattern[column] for pattern in patterns]
    return (
        tables
        | _road_tables(problem)
        | pin_tables(arrays, pins)
        | {
            "periods": horizon.periods,
            "lookahead": horizon.lookahead,
            "lookahead_weight": horizon.lookahead_weight,
            "cyclic": horizon.cyclic,
            "zones": len(arrays.zones),
            "splits": problem.rules.split_deliveries,
            "storage_lag": problem.rules.storage_check == "end_of_period",
            "timed": bool(problem.features & {Feature.TIME_WINDOWS, Feature.MAX_DURATION}),
            "depots.tracked": _can_limit_the_plan(problem),
        }
    )


def _road_tables(problem: Problem) -> dict[str, Any]:
    roads, travel = problem.arrays.roads, problem.network.travel
    is_given = travel.distances is not None or travel.durations is not None
    has_matrix = is_given or len(problem.arrays.sites) <= _MOST_SITES_IN_MATRIX
    return {
        "roads.distances": roads.distances if has_matrix else [],
        "roads.durations": roads.durations if travel.durations is not None else [],
        "roads.coordinates": [] if has_matrix else roads.coordinates,
        "customers.neighbours": [] if has_matrix else _nearest_customers(problem.arrays),
        "roads.on_globe": roads.on_globe,
        "roads.detour_factor": travel.detour_factor,
        "roads.rounding": ("none", "nearest", "up").index(travel.rounding),
        "roads.speed": travel.speed,
    }


def _nearest_customers(arrays: ProblemArrays) -> Any:
    """Each customer itself, and then those nearest to it, without measuring every pair."""
    from scipy.spatial import KDTree

    points = points_of(arrays.roads, arrays.customers.site)
    if len(points) <= _NEIGHBOURS:
        return []
    nearest, own = KDTree(points).query(points, _NEIGHBOURS)[1], np.arange(len(points))[:, None]
    # Among customers that share a spot, the tree may put another first.
    return np.column_stack([own, np.where(nearest == own, nearest[:, :1], nearest)[:, 1:]])


def _can_limit_the_plan(problem: Problem) -> Flags:
    """For each depot, whether any plan could leave it short or overfull."""
    arrays = problem.arrays
    depots, customers = arrays.depots, arrays.customers
    used = customers.demand[:, :, : arrays.periods].cumsum(axis=2)
    if problem.rules.storage_check == "after_delivery":
        used -= customers.demand[:, :, : arrays.periods]
    room = customers.max_by_period + used - customers.initial[:, :, None]
    most_shipped = np.where(customers.listed[:, :, None], room, 0).sum(axis=0)
    unshipped = depots.initial[:, :, None] + depots.receipts.cumsum(axis=2)
    floor = np.maximum(depots.min, depots.final_min)[:, :, None]
    may_run_short = (depots.listed[:, :, None] & (unshipped - most_shipped < floor)).any(
        axis=(1, 2)
    )
    limits = np.column_stack([depots.max, depots.capacity, depots.zone_capacity])
    has_rules = np.isfinite(limits).any(axis=1) | depots.makes.any(axis=1) | problem.horizon.cyclic
    tracked: Flags = ~depots.unlimited & (may_run_short | has_rules)
    return tracked
