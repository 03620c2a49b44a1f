"""Roads, clocks and load limits, in the form in which the insertion heuristic reads them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmi import Problem
from vmi_many_products.arrays import Floats
from vmi_many_products.legs import NO_ROAD, leg_and_stop_costs, leg_minutes, round_trip_costs

_LATE = 1e-7  # minutes that rounding may add


class Clock(NamedTuple):
    """The time along a route that sets out as soon as its depot opens."""

    now: float
    waited: float = 0.0
    slack: float = np.inf
    """How much later it could have set out and still have met every window."""

    @property
    def delay(self) -> float:
        """How much later it should set out, so as to wait the least."""
        return max(0.0, min(self.waited, self.slack))


class Transport:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.arrays = problem, problem.arrays
        products, vehicles = self.arrays.products, self.arrays.vehicles
        self.minutes = leg_minutes(problem)
        self.costs = [leg_and_stop_costs(problem, vehicle) for vehicle in range(len(vehicles))]
        self.round_trips = round_trip_costs(problem)
        self.closes: Floats = np.minimum(self.arrays.sites.closes, NO_ROAD / 2)
        self.usage: Floats = np.vstack([products.size, products.weight, products.zone_size])
        """`[limit, product]`; the limits are space, weight and each compartment."""
        self.room: Floats = np.column_stack(
            [vehicles.capacity, vehicles.max_weight, vehicles.zone_capacity]
        )
        """`[vehicle, limit]`."""

    def opening(self, vehicle: int) -> Clock:
        return Clock(float(self.arrays.sites.opens[self.arrays.vehicles.depot[vehicle]]))

    def service(self, site: int, units: float) -> float:
        sites = self.arrays.sites
        return float(sites.service_time[site] + sites.service_time_per_unit[site] * units)

    def drive(
        self, vehicle: int, clock: Clock, sites: Sequence[int], units: Sequence[float]
    ) -> Clock | None:
        """The clock after one more trip; None if it misses a window or takes too long."""
        depot = int(self.arrays.vehicles.depot[vehicle])
        now, waited, slack = clock
        now += self.service(depot, sum(units))
        here = depot
        for site, handled in zip(sites, units, strict=True):
            now += self.minutes[here, site]
            slack = min(slack, waited + self.closes[site] - now)
            wait = max(0.0, self.arrays.sites.opens[site] - now)
            if now > self.closes[site] + _LATE:
                return None
            now, waited, here = now + wait + self.service(site, handled), waited + wait, site
        now += self.minutes[here, depot]
        after = Clock(float(now), float(waited), float(slack))
        took = now - self.opening(vehicle).now - after.delay
        overrun = max(now - self.closes[depot], took - self.arrays.vehicles.max_duration[vehicle])
        return None if overrun > _LATE else after
