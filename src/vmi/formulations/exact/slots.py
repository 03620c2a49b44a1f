"""One vehicle's trips in one period, arc by arc and minute by minute."""

from __future__ import annotations

import numpy as np

from vmi.formulations.blocks.arcs import Arcs, add_arcs, add_order
from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Expression, Floats, Ints, Variables
from vmi.solvers.mip.model import Model


class Slot:
    """A vehicle that may make up to `trips` trips: `drives[trip]`, `calls[trip, customer]`."""

    def __init__(
        self, model: Model, problem: Problem, vehicle: int, customers: Ints, trips: int
    ) -> None:
        self._model, self._arrays = model, problem.arrays
        self.vehicle, self.customers = vehicle, customers
        self.drives: Variables = model.binaries(trips)
        self.calls: Variables = model.binaries((trips, len(customers)))
        model.add(self.calls <= self.drives[:, None])
        model.add(self.drives[1:] <= self.drives[:-1])
        self.arcs = [
            add_arcs(
                model, problem, vehicle, customers, self.calls[k], self.drives[k], directed=True
            )
            for k in range(trips)
        ]
        for arcs in self.arcs:
            add_order(model, arcs)
        depot = self._arrays.vehicles.depot[vehicle]
        self._sites = np.append(depot, self._arrays.customers.site[customers])

    def add_clock(self, units: Expression, most_units: Floats) -> None:
        """Windows and duration, given `units[trip, customer]` and the most that a stop gets."""
        model, sites, at = self._model, self._arrays.sites, self._sites
        longest = self._arrays.vehicles.max_duration[self.vehicle]
        tail, head = self.arcs[0].tail, self.arcs[0].head
        minutes = self._arrays.roads.duration(at[tail], at[head])
        most_units = np.append(most_units.sum(), most_units)
        most_service = sites.service_time[at] + sites.service_time_per_unit[at] * most_units
        most_busy = len(self.arcs) * (most_service.sum() + minutes.max(initial=0) * len(at))
        # Nothing is gained by starting after every site has opened.
        end = min(sites.closes[at[0]], sites.opens[at].max() + min(longest, most_busy))

        at_depot = model.variables(len(self.arcs) + 1, lower=sites.opens[at[0]], upper=end)
        model.add(at_depot[-1] - at_depot[0] <= self.drives[0] * min(longest, end))
        for trip, arcs in enumerate(self.arcs):
            nodes, stops = len(at), np.arange(1, len(at))
            served = self.calls[trip].sum_by(stops, nodes) + self.drives[trip] * (
                np.arange(nodes) == 0
            )
            handled = units[trip].sum_by(stops, nodes) + units[trip].sum() * (np.arange(nodes) == 0)
            service = served * sites.service_time[at] + handled * sites.service_time_per_unit[at]
            starts, returns = at_depot[trip], at_depot[trip + 1]
            model.add(returns >= starts + service.sum() + (arcs.used * minutes).sum())
            if sites.opens[at[1:]].any() or np.isfinite(sites.closes[at[1:]]).any():
                self._add_windows(arcs, starts, returns, service, most_service, minutes, end)

    def _add_windows(
        self,
        arcs: Arcs,
        starts: Expression,
        returns: Expression,
        service: Expression,
        most_service: Floats,
        minutes: Floats,
        end: float,
    ) -> None:
        sites, at = self._arrays.sites, self._sites
        earliest = sites.opens[at]
        latest = np.maximum(np.minimum(sites.closes[at], end), earliest)
        is_depot = np.arange(len(at)) == 0
        begins = self._model.variables(len(at), lower=earliest, upper=latest, where=~is_depot)
        leaves, arrives = begins + starts * is_depot + service, begins + returns * is_depot
        last_leaving = np.minimum(latest + most_service, np.maximum(end, earliest))
        lifted = np.maximum(last_leaving[arcs.tail] + minutes - earliest[arcs.head], 0)
        self._model.add(
            arrives[arcs.head] >= leaves[arcs.tail] + minutes - (1 - arcs.used) * lifted
        )
