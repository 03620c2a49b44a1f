"""Model (4) for whole orders, in two forms. Each gives back its start if it finds nothing."""

import numpy as np

from vmi import mip
from vmi.plugin import Context
from vmi_temperature_zones.goods import ROUNDING, Ints
from vmi_temperature_zones.location_problem import Load, LocationProblem

_MOST_LOADS = 5000
_NODES = 30
_SECONDS = 3
_GAP = 0.002


def possible_loads(location: LocationProblem, members: Ints) -> list[Ints] | None:
    """Every set of these orders that fits a vehicle, as a table for each size; None if many."""
    need, tables = location.need[members], []
    sets, aboard = np.arange(len(members))[:, None], need
    while len(sets):
        tables.append(members[sets])
        fits = (aboard[:, None] + need <= location.limit).all(axis=2)
        rows, added = np.nonzero(fits & (np.arange(len(members)) > sets[:, -1:]))
        if len(rows) + sum(map(len, tables)) > _MOST_LOADS:
            return None
        sets, aboard = np.column_stack([sets[rows], added]), aboard[rows] + need[added]
    return tables


def choose_loads(
    location: LocationProblem, start: list[Load], tables: list[Ints], context: Context
) -> list[Load]:
    """Model (4) with a variable for each possible load, which makes its LP far tighter."""
    loads = [load for table in tables for load in table.tolist()]
    costs = np.concatenate([location.costs_by_seed(table).min(axis=1) for table in tables])
    members = tables[0].ravel()
    model = mip.Model()
    chosen = model.binaries(len(loads), cost=costs)
    load_of = np.repeat(np.arange(len(loads)), [len(load) for load in loads])
    served = chosen[load_of].sum_by(np.concatenate(loads), len(location.orders))
    model.add(served[members] == 1)
    model.add(chosen.sum() >= location.fewest_vehicles(members))
    known = {frozenset(load) for load in start}
    first = [(chosen, [frozenset(load) in known for load in loads])]
    found = mip.solve(model, context, seconds=_SECONDS, nodes=_NODES, gap=_GAP, start=first)
    return [loads[n] for n in np.flatnonzero(found[chosen])] if found.found else start


def assign_to_seeds(
    location: LocationProblem, start: list[Load], seeds: Ints, context: Context
) -> list[Load]:
    """Model (4) with a variable for each order and seed: the given ones, and those of `start`."""
    members, present = np.concatenate(start), [location.seed_of(load) for load in start]
    seeds = np.union1d(seeds, present)
    model = mip.Model()
    opened = model.binaries(len(seeds), cost=location.opening[seeds])
    joins = model.binaries((len(seeds), len(members)), cost=location.insertion[seeds][:, members])
    model.add(joins.sum(axis=0) == 1)
    model.add(joins <= opened[:, None])
    model.add((joins * (seeds[:, None] == members)).sum(axis=1) == opened)
    for need, limit in zip(location.need[members].T, location.limit, strict=True):
        # The margin for rounding is left for the solver's own.
        model.add((joins * need).sum(axis=1) <= opened * (limit / (1 + ROUNDING)))
    model.add(opened.sum() >= location.fewest_vehicles(members))
    seed_of = np.repeat(present, [len(load) for load in start])
    first = [(opened, np.isin(seeds, present)), (joins, seeds[:, None] == seed_of)]
    found = mip.solve(model, context, seconds=_SECONDS, nodes=_NODES, gap=_GAP, start=first)
    if not found.found:
        return start
    loads = [members[row].tolist() for row in found[joins] > 0 if row.any()]
    return loads if all(map(location.fits, loads)) else start
