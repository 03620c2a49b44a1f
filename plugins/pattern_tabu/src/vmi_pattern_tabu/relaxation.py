"""Chapter 4's model, by vehicle, trip and day, with the selective relaxation of section 6.1.2."""

from collections.abc import Iterator

import numpy as np

from vmi import Problem, mip
from vmi_pattern_tabu.fleets import Fleet, add_stocks
from vmi_pattern_tabu.numerics import Floats


class Relaxation:
    """The model. `relaxed` are the legs between customers on second and later trips."""

    def __init__(self, problem: Problem, fleets: list[Fleet]) -> None:
        self.problem, self.model = problem, mip.Model()
        self._fleets = [_Trips(self.model, problem, fleet) for fleet in fleets]
        self.relaxed = [legs for trips in self._fleets for legs in trips.relaxed]
        self._loads = self._add_loads()
        add_stocks(self.model, problem, self._loads)
        sites, vehicles = problem.arrays.sites, problem.arrays.vehicles
        if np.isfinite(sites.closes).any() or np.isfinite(vehicles.max_duration).any():
            self._add_clock()

    def subtour_cuts(self, solution: mip.Solution) -> Iterator[mip.Constraint]:
        for trips in self._fleets:
            yield from mip.subtour_cuts(trips.pooled, solution)

    def _add_loads(self) -> mip.Loads:
        slots = [t.fleet for t in self._fleets for _ in t.arcs]
        return mip.add_loads(
            self.model,
            self.problem,
            vehicle=[fleet.vehicle for fleet in slots],
            period=[fleet.day for fleet in slots],
            trips=mip.concatenate([trips.made.reshape(-1) for trips in self._fleets]),
            carrier=np.repeat(np.arange(len(slots)), [len(fleet.customers) for fleet in slots]),
            customer=np.concatenate([fleet.customers for fleet in slots]),
            calls=mip.concatenate([trips.calls.reshape(-1) for trips in self._fleets]),
        )

    def _add_clock(self) -> None:
        clock, first = _Clock(self.model, self.problem, self._loads), 0
        for trips in self._fleets:
            count = int(np.prod(trips.calls.shape))
            units = self._loads.quantity[first : first + count].sum(axis=1)
            clock.add(trips, units.reshape(*trips.calls.shape))
            first += count


class _Trips:
    """One fleet's `made[vehicle, trip]`, `calls[vehicle, trip, customer]`, and each trip's arcs."""

    def __init__(self, model: mip.Model, problem: Problem, fleet: Fleet) -> None:
        self.fleet, shape = fleet, (fleet.vehicles, fleet.trips)
        is_first = np.arange(fleet.trips) == 0
        fixed_cost = problem.arrays.vehicles.fixed_cost[fleet.vehicle]
        self.made = made = model.binaries(shape, cost=fixed_cost * is_first)
        self.calls = calls = model.variables(
            (*shape, len(fleet.customers)), upper=1, integer=is_first[:, None]
        )
        model.add(made[:, 1:] <= made[:, :-1])  # constraint 16
        model.add(calls <= made[:, :, None])  # constraint 23
        model.add(made[1:].sum(axis=1) <= made[:-1].sum(axis=1))  # the vehicles are all alike

        def arcs(visited: mip.Expression, trips: mip.Expression) -> mip.Arcs:
            vehicle, customers = fleet.vehicle, fleet.customers
            return mip.add_arcs(model, problem, vehicle, customers, visited, trips, directed=True)

        self.arcs = [arcs(calls[slot], made[slot]) for slot in np.ndindex(shape)]
        # Whether the fleet calls at all is a better question to branch on than which trip does.
        served = model.binaries(len(fleet.customers))
        model.add(served == calls.sum(axis=0).sum(axis=0))
        self.pooled = arcs(served, made.sum())
        model.update(self.pooled.used, cost=0, integer=False)
        model.add(self.pooled.used == mip.total([each.used for each in self.arcs]))
        mip.add_order(model, self.pooled)
        inner = (self.pooled.tail > 0) & (self.pooled.head > 0)
        self.relaxed = [each.used[inner] for k, each in enumerate(self.arcs) if k % fleet.trips]
        for legs in self.relaxed:
            model.update(legs, integer=False)


class _Clock:
    """Arrival times, windows and durations: constraints 17 to 19."""

    def __init__(self, model: mip.Model, problem: Problem, loads: mip.Loads) -> None:
        self.model, self.arrays = model, problem.arrays
        sites, site = self.arrays.sites, self.arrays.customers.site
        most_units = mip.delivery_limits(problem).period.sum(axis=1).max(axis=1)
        longest_stay = sites.service_time[site] + sites.service_time_per_unit[site] * most_units
        self.closes = np.minimum(sites.closes, self._end_of_day(longest_stay, most_units))
        self.latest_end: Floats = self.closes[site] + longest_stay
        self.begins = model.variables(
            loads.calls.shape, lower=sites.opens[site, None], upper=self.closes[site, None]
        )
        unloading = loads.delivered.sum(axis=1) * sites.service_time_per_unit[site, None]
        self.ends = self.begins + unloading + sites.service_time[site, None]

    def add(self, trips: _Trips, units: mip.Expression) -> None:
        """Time one fleet, given `units[vehicle, trip, customer]`."""
        model, sites, fleet, arcs = self.model, self.arrays.sites, trips.fleet, trips.pooled
        depot = int(self.arrays.vehicles.depot[fleet.vehicle])
        site = np.append(depot, self.arrays.customers.site[fleet.customers])
        minutes = self.arrays.roads.duration(site[arcs.tail], site[arcs.head])
        tail, head = fleet.customers[arcs.tail - 1], fleet.customers[arcs.head - 1]
        driven = mip.stack([each.used for each in trips.arcs]).reshape(*trips.made.shape, -1)
        opens, closes = sites.opens[depot], self.closes[depot]
        load, back = (
            model.variables(trips.made.shape, lower=opens, upper=closes) for _ in range(2)
        )
        leave = load + trips.made * sites.service_time[depot]
        leave += units.sum(axis=2) * sites.service_time_per_unit[depot]
        stays = trips.calls * sites.service_time[site[1:]]
        stays += units * sites.service_time_per_unit[site[1:]]
        model.add(back >= leave + (driven * minutes).sum(axis=2) + stays.sum(axis=2))
        model.add(load[:, 1:] >= back[:, :-1])
        model.add(back[:, -1] - load[:, 0] <= self.arrays.vehicles.max_duration[fleet.vehicle])

        begins, ends = self.begins[head, fleet.day], self.ends[tail, fleet.day]
        latest, earliest = self.latest_end[tail], sites.opens[site[arcs.head]]
        out, home = arcs.tail == 0, arcs.head == 0
        for leg, used, sets_off, arrives, spread in (
            (~out & ~home, arcs.used, ends, begins, latest - earliest),
            (out, driven, leave[:, :, None], begins, closes - earliest),
            (home, driven, ends, back[:, :, None], latest - earliest),
        ):
            waived = (1 - used) * np.maximum(spread + minutes, 0)
            model.add(arrives + waived >= sets_off + minutes, where=leg)

    def _end_of_day(self, longest_stay: Floats, most_units: Floats) -> float:
        """A time by which any route is done, even one that starts when the last site opens."""
        sites, durations = self.arrays.sites, self.arrays.roads.durations
        depots = slice(len(self.arrays.depots))
        loading = sites.service_time[depots].max()
        loading += sites.service_time_per_unit[depots].max() * most_units
        leg = durations[np.isfinite(durations)].max()
        return float(sites.opens.max() + (longest_stay + loading + 2 * leg).sum())
