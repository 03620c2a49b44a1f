"""Finds sets of customers that pooled legs enter too seldom, by growing one from each seed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vmi.builtin.bounds.moats import Graph, least_entries
from vmi.model.arrays import Flags
from vmi.model.roads import Floats
from vmi.solvers.mip.expressions import Ints

_VIOLATION = 0.01
_SMALL_SET = 12
_MOST_RINGS = 40
_EFFORT = 3_000_000  # seeds × nodes², for growing sets to any size


class Usage(NamedTuple):
    """A solution: `driven[node, node]`, both ways together, and `calls` and `loads` by slice."""

    driven: Floats
    calls: Floats
    loads: Floats


class Cuts(NamedTuple):
    """Each set `members[cut, node]` is entered `least[cut]` times, plus a term for each slice.

    The term is the calls at the node `keys[cut, slice]`; nothing for 0; the set's load for -1.
    """

    members: Flags
    least: Floats
    keys: Ints

    @classmethod
    def none(cls, nodes: int, slices: int) -> Cuts:
        return cls(np.zeros((0, nodes), np.bool_), np.zeros(0), np.zeros((0, slices), np.intp))

    def only(self, which: Flags | Ints) -> Cuts:
        return Cuts(self.members[which], self.least[which], self.keys[which])

    def joined(self, other: Cuts) -> Cuts:
        return Cuts(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def for_slices(self, slices: int) -> Cuts:
        """The same cuts, where the one slice has been divided."""
        return self._replace(keys=np.broadcast_to(self.keys, (len(self.keys), slices)))


def ring_cuts(graph: Graph) -> Cuts:
    """A start: for each number of trips, the fewest of the farthest customers that need as many."""
    order, trips = graph.rings
    steps = np.flatnonzero(np.diff(trips[:-1], prepend=0))
    steps = steps[:: len(steps) // _MOST_RINGS + 1]
    members = np.argsort(order) <= steps[:, None]
    return Cuts(members, trips[steps], np.zeros((len(steps), 1), np.intp))


def broken_cuts(graph: Graph, usage: Usage, rng: np.random.Generator) -> Cuts:
    """The most broken set on each path of growth. It may miss some."""
    nodes = len(usage.driven)
    if nodes == 1:
        return Cuts.none(*usage.calls.shape)
    seeds = 1 + rng.permutation(nodes - 1)
    sets = [_grow(graph, usage, seeds[: _EFFORT // nodes**2 + 4], nodes - 1)]
    if nodes > _SMALL_SET:
        sets.append(_grow(graph, usage, seeds, _SMALL_SET))
    members = np.unique(np.vstack(sets), axis=0)
    members = members[members.any(axis=1)]

    calls = np.where(members[:, :, None], usage.calls, -1)
    loads = members @ usage.loads
    keys = np.where(loads > calls.max(axis=1), -1, calls.argmax(axis=1))
    by_slice = np.maximum(loads, calls.max(axis=1)).sum(axis=1)
    least = least_entries((members * graph.stops).max(axis=1), members @ graph.loads)
    counted = least >= by_slice - 1e-6
    return Cuts(members, least * counted, keys * ~counted[:, None])


def _grow(graph: Graph, usage: Usage, seeds: Ints, size: int) -> Flags:
    """For each seed the worst set met; empty if none breaks its cut."""
    driven, rows = usage.driven, np.arange(len(seeds))
    degree = driven.sum(axis=1)
    appeal = 2 * np.maximum(usage.loads.sum(axis=1), graph.loads.max(axis=1)) - degree
    joined = np.full((len(seeds), len(driven)), size)  # the step at which each node joins
    links, barred = np.zeros(joined.shape), np.zeros(joined.shape)
    barred[:, 0] = np.inf
    crossings, stops = np.zeros((2, len(seeds)))
    calls, loads = np.zeros((2, len(seeds), usage.calls.shape[1]))
    needs = np.zeros((len(seeds), graph.loads.shape[1]))
    broken, node = np.zeros((size, len(seeds))), seeds
    for step in range(size):
        joined[rows, node], barred[rows, node] = step, np.inf
        crossings += degree[node] - 2 * links[rows, node]
        links += driven[node]
        stops, needs = np.maximum(stops, graph.stops[node]), needs + graph.loads[node]
        calls, loads = np.maximum(calls, usage.calls[node]), loads + usage.loads[node]
        entries = np.maximum(least_entries(stops, needs), np.maximum(calls, loads).sum(axis=1))
        broken[step] = entries - crossings / 2
        node = (2 * links + appeal + 1e3 * (links > 1e-6) - barred).argmax(axis=1)
    last = np.where(broken.max(axis=0) > _VIOLATION, broken.argmax(axis=0), -1)
    return np.asarray(joined <= last[:, None])
