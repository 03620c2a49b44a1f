"""Find the subtour and capacity constraints that a solution, whole or fractional, breaks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vmi.formulations.blocks.arcs import Arcs
from vmi.solvers.mip.expressions import Constraint, Expression, Floats
from vmi.solvers.mip.solution import Solution

Members = NDArray[np.bool_]

_SCALE = 1e6  # SciPy's maximum flow takes whole numbers
_VIOLATION = 1e-3


def subtour_sets(arcs: Arcs, solution: Solution) -> list[tuple[Members, int]]:
    """Sets of customers that are entered less often than one of them, also given, is visited.

    Both are positions in `arcs.customers`. The list is empty only if there is no such set.
    """
    visited, entries = solution[arcs.visited], _entries(arcs, solution)
    found: list[tuple[Members, int]] = []
    settled = (visited <= entries[0, 1:] + _VIOLATION) | (visited <= _VIOLATION)
    for key in np.argsort(-visited, kind="stable").tolist():
        if not settled[key]:
            members = _far_side(entries, key + 1)
            if entries[~members][:, members].sum() < visited[key] - _VIOLATION:
                found.append((members[1:], key))
                settled |= members[1:]
    return found


def subtour_cut(arcs: Arcs, members: Members, key: int) -> Constraint:
    """The set must be entered if `key` is visited. It holds for all arcs over these customers."""
    return _entered(arcs, members) >= arcs.visited[key]


def subtour_cuts(arcs: Arcs, solution: Solution) -> Iterator[Constraint]:
    """The `subtour_cut` of each of the `subtour_sets`."""
    return (subtour_cut(arcs, members, key) for members, key in subtour_sets(arcs, solution))


def capacity_cuts(
    arcs: Arcs, solution: Solution, load: Expression, capacity: float
) -> Iterator[Constraint]:
    """A set of customers is entered at least `load / capacity` times; `load` is by customer.

    Yields nothing only if no set breaks this. In a whole-numbered solution, that means that no
    trip is overloaded.
    """
    entries, share = _entries(arcs, solution), np.maximum(solution[load], 0) / capacity
    sink = len(entries)
    network = np.pad(entries, (0, 1))
    network[1:sink, sink] = share
    worst = _far_side(network, sink)[:sink]
    # Its connected parts give a cut each, and those cuts are stronger than their sum.
    for members in _parts(entries, worst):
        if entries[~members][:, members].sum() < share[members[1:]].sum() - 1e-6:
            yield _entered(arcs, members[1:]) * capacity >= load[members[1:]].sum()


def _entries(arcs: Arcs, solution: Solution) -> Floats:
    """`[node, node]`: how much each leg is driven, half each way where arcs are undirected."""
    entries = np.zeros((len(arcs.customers) + 1,) * 2)
    entries[arcs.tail, arcs.head] = np.maximum(solution[arcs.used], 0)
    return entries if arcs.directed else (entries + entries.T) / 2


def _entered(arcs: Arcs, members: Members) -> Expression:
    """How often a set is entered, written with whichever takes fewer terms."""
    inside = np.append(False, members)
    tail, head = inside[arcs.tail], inside[arcs.head]
    crossing = ~tail & head if arcs.directed else tail != head
    if np.count_nonzero(tail & head) < np.count_nonzero(crossing):
        return arcs.visited[members].sum() - arcs.used[tail & head].sum()
    return arcs.used[crossing].sum() * (1 if arcs.directed else 0.5)


def _far_side(network: Floats, sink: int) -> Members:
    """The smallest set around `sink` that a minimum cut separates from node 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    room = np.minimum((network * _SCALE).round(), 2**30).astype(np.int32)
    spare = room - maximum_flow(csr_array(room), 0, sink).flow.toarray()
    members = np.zeros(len(network), np.bool_)
    members[breadth_first_order(csr_array(spare.T > 0), sink, return_predecessors=False)] = True
    return members


def _parts(entries: Floats, members: Members) -> Iterator[Members]:
    from scipy.sparse.csgraph import connected_components

    _, part = connected_components((entries > 1e-9) & members & members[:, None], directed=False)
    return (members & (part == label) for label in np.unique(part[members]))
