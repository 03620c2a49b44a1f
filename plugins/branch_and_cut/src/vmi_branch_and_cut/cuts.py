"""Constraints too many to list, found in the fractional or whole solution that breaks them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from vmi import mip
from vmi_branch_and_cut.array_types import Flags, Floats
from vmi_branch_and_cut.formulation import Formulation, Tour
from vmi_branch_and_cut.needs import largest_load, round_up, units_due

_LARGEST_SET = 20
_CUTS_A_PERIOD = 15
_VIOLATION = 0.02


def subtour_cuts(formulation: Formulation, solution: mip.Solution) -> Iterator[mip.Constraint]:
    """Constraints (11). Each goes to all vehicles of a fleet, or the next one would break it."""
    fleets: dict[tuple[int, int], list[Tour]] = defaultdict(list)
    for tour in formulation.tours:
        fleets[tour.group.fleet].append(tour)
    for tours in fleets.values():
        broken = {
            (members.tobytes(), key): (members, key)
            for tour in tours
            for members, key in mip.subtour_sets(tour.arcs, solution)
        }
        for members, key in broken.values():
            yield from (mip.subtour_cut(tour.arcs, members, key) for tour in tours)


class SetRounding:
    """Up to any period, a set of customers is entered once for each load that it needs by then.

    This is (22) and (23) for all products at once, and for any set. Separation is greedy.
    """

    def __init__(self, formulation: Formulation) -> None:
        problem, tours = formulation.problem, formulation.tours
        customers = problem.arrays.customers
        self._counts = formulation.counts
        self._routed = ~customers.full_truckload
        self._loads = problem.arrays.products.size @ units_due(problem) / largest_load(problem)
        self._trip_period = np.array([itinerary.period for itinerary in formulation.counted])
        self._calls_at = np.zeros((len(formulation.counted), len(customers)))
        for row, itinerary in enumerate(formulation.counted):
            self._calls_at[row, list(itinerary.stops)] = 1

        # All tours' arcs in one list. The depot is the node after the last customer.
        self._used = mip.concatenate(tour.arcs.used for tour in tours)
        columns = [np.empty((3, 0), np.intp)]
        for tour in tours:
            arcs, node = tour.arcs, np.append(len(customers), tour.group.customers)
            fields = node[arcs.tail], node[arcs.head], tour.group.period
            columns.append(np.array(np.broadcast_arrays(*fields)))
        self._tail, self._head, self._arc_period = np.concatenate(columns, axis=1)

    def cuts(self, solution: mip.Solution) -> Iterator[mip.Constraint]:
        counts, used = solution[self._counts], solution[self._used]
        nodes = len(self._routed) + 1
        for period in range(self._loads.shape[1]):
            crossings = np.zeros((nodes, nodes))
            np.add.at(crossings, (self._tail, self._head), used * (self._arc_period <= period))
            trips = counts * (self._trip_period <= period)
            sets = self._broken_sets(crossings + crossings.T, trips, self._loads[:, period])
            for members in sets[:_CUTS_A_PERIOD]:
                needed = round_up(self._loads[members, period].sum())
                yield self._entries(members, period) >= needed

    def _entries(self, members: Flags, period: int) -> mip.Expression:
        inside = np.append(members, False)
        border = (inside[self._tail] != inside[self._head]) & (self._arc_period <= period)
        calls = self._calls_at[:, members].any(axis=1) & (self._trip_period <= period)
        return self._used[border].sum() / 2 + self._counts[calls].sum()

    def _broken_sets(self, crossings: Floats, trips: Floats, loads: Floats) -> list[Flags]:
        """Grow a set from each customer, by whoever leaves it least to spare; worst sets first."""
        calls_at, trips = self._calls_at[trips > 1e-6], trips[trips > 1e-6]
        degree, between = crossings.sum(axis=1)[:-1], crossings[:-1, :-1]
        added = np.flatnonzero(self._routed & (loads > 0))
        rows = np.arange(len(added))
        members = np.zeros((len(added), len(loads)), np.bool_)
        entries = np.zeros(len(added))
        found: dict[bytes, tuple[float, Flags]] = {}
        for size in range(min(_LARGEST_SET, int(self._routed.sum()))):
            missed = members @ calls_at.T == 0
            # By set and customer: how much more often the set is entered once the customer joins.
            more = degree / 2 - members @ between + (missed * trips) @ calls_at
            if size:
                # Preferring neighbours keeps the set in one region, where rounding is worth most.
                score = more - loads - 1e-3 * (members @ between + (~missed * trips) @ calls_at)
                added = np.where(self._routed & ~members, score, np.inf).argmin(axis=1)
            members[rows, added] = True
            entries += more[rows, added]
            violation = round_up(members @ loads) - entries
            for row in np.flatnonzero(violation > _VIOLATION).tolist():
                found[members[row].tobytes()] = violation[row], members[row].copy()
        return [members for _, members in sorted(found.values(), key=lambda pair: -pair[0])]
