"""The second stage: which stores share a vehicle (section 4.2)."""

import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from vmi import Problem
from vmi.plugin import Allocation, Cluster, Context, cluster_customers, option, stage
from vmi_temperature_zones.features import THREE_STAGE_FEATURES
from vmi_temperature_zones.goods import Ints
from vmi_temperature_zones.location_model import assign_to_seeds, choose_loads, possible_loads
from vmi_temperature_zones.location_problem import Load, LocationProblem
from vmi_temperature_zones.orders import Order, by_period, by_vehicle, orders_of
from vmi_temperature_zones.sharing import locate_shared, may_share

_FEW_VEHICLES = 4
_SEEDS_PER_VEHICLE = 3
_ALL_ARE_SEEDS = 15
_MOST_TO_SHARE = 120  # orders in one model with shares
_IMPORT_SECONDS = 1.5  # what scikit-learn takes to load


@attrs.frozen(kw_only=True)
class LocationOptions:
    region_size: int = option(40, "The stores in one location model of whole orders.", minimum=2)
    share_orders: bool = option(True, "Let vehicles share an order where the rules allow it.")
    passes: int = option(
        4, "Passes of the model of whole orders, each with new regions; 0 for none.", minimum=0
    )


@stage("clustering", "vehicle-location", features=THREE_STAGE_FEATURES, options=LocationOptions)
def vehicle_location(
    problem: Problem, allocation: Allocation, context: Context, options: LocationOptions
) -> list[Cluster]:
    """Put each day's deliveries on vehicles, by a location model with seed stores as facilities.

    A cluster is one vehicle's load. Vehicles that share an order each list its store. Full loads
    cut from an oversized delivery need no cluster.
    """
    fleets = [
        _Fleet(problem, period, orders, context)
        for period, deliveries in by_period(allocation.deliveries).items()
        for orders in by_vehicle(orders_of(problem, deliveries) or ())
    ]
    has_time = context.time_left > _IMPORT_SECONDS
    fleets.sort(key=lambda fleet: len(fleet.loads))
    shareable = may_share(problem) & options.share_orders
    for fleet in fleets:
        if all(shareable[order.customer] for order in fleet.location.orders):
            fleet.share(context.seed)
    for number in range(options.passes):
        for fleet in fleets:
            if has_time or len(fleet.location.orders) <= _ALL_ARE_SEEDS:
                fleet.improve(options.region_size, context.seed + number)
    has_large_day = any(len(fleet.location.orders) > _ALL_ARE_SEEDS for fleet in fleets)
    if options.passes and has_large_day and not has_time:
        context.warn("There was no time to improve large days by the location model.")
    return [cluster for fleet in fleets for cluster in fleet.clusters()]


class _Fleet:
    """The vehicles of one type on one day, improved a region at a time.

    `loads` keep each order whole, and `shared`, if found, do not. The cheaper are given.
    """

    def __init__(
        self, problem: Problem, period: int, orders: list[Order], context: Context
    ) -> None:
        self.problem, self.period, self.context = problem, period, context
        self.vehicle, vehicles = orders[0].vehicle, problem.arrays.vehicles
        self.location = LocationProblem(problem, [order for order in orders if not order.alone])
        self.ids = [problem.arrays.customers.ids[order.customer] for order in self.location.orders]
        self.loads = self.location.first_loads()
        self.shared: list[Load] | None = None
        self.solved: set[frozenset[int]] = set()
        trips = vehicles.count[self.vehicle, period - 1] * vehicles.max_trips[self.vehicle]
        self.free_trips = trips - sum(order.alone for order in orders)
        if len(self.loads) > self.free_trips:  # then fewer vehicles come before all else
            self.location.opening += self.location.cost(self.loads)

    def share(self, seed: int) -> None:
        """Seek loads that share orders, unless whole ones already need the fewest vehicles."""
        location, orders = self.location, range(len(self.ids))
        fewest = location.fewest_vehicles(np.array(orders))
        if self.context.should_stop() or len(self.loads) == fewest:
            return
        regions = self._groups(orders, math.ceil(len(orders) / _MOST_TO_SHARE), seed)
        parts = [locate_shared(location, np.array(region), self.context) for region in regions]
        if all(parts):
            self.shared = [load for part in parts for load in part or ()]

    def improve(self, region_size: int, seed: int) -> None:
        """One pass over the loads of whole orders. A large day with shared loads gets none."""
        if self.context.should_stop() or (self.shared and len(self.ids) > region_size):
            return
        regions = self._regions(self.loads, math.ceil(len(self.ids) / region_size), seed)
        loads = [load for region in regions for load in self._solve(region, seed)]
        if len(loads) <= max(self.free_trips, len(self.loads)):  # model (4) knows no fleet size
            self.loads = loads

    def clusters(self) -> Iterator[Cluster]:
        arrays = self.problem.arrays
        for load in min(self.loads, self.shared or self.loads, key=self.location.cost):
            yield Cluster(
                customers=[self.ids[order] for order in load],
                depot=arrays.depots.ids[arrays.vehicles.depot[self.vehicle]],
                vehicle=arrays.vehicles.ids[self.vehicle],
                period=self.period,
            )

    def _solve(self, loads: list[Load], seed: int) -> list[Load]:
        location, members = self.location, np.concatenate(loads)
        region = frozenset(members.tolist())
        if len(members) == 1 or region in self.solved or self.context.should_stop():
            return loads
        if (tables := possible_loads(location, members)) is not None:
            found = choose_loads(location, loads, tables, self.context)
        elif len(loads) > _FEW_VEHICLES and len(halves := self._regions(loads, 2, seed)) > 1:
            return [load for half in halves for load in self._solve(half, seed)]
        elif len(loads) > 1:
            seeds = self._candidates(members, _SEEDS_PER_VEHICLE * len(loads), seed)
            found = assign_to_seeds(location, loads, seeds, self.context)
        else:
            return loads
        self.solved.add(region)
        return min(loads, found, key=location.cost)

    def _regions(self, loads: list[Load], count: int, seed: int) -> list[list[Load]]:
        """Whole vehicles, grouped by where their seed stores lie."""
        load_of = {self.location.seed_of(load): load for load in loads}
        return [[load_of[n] for n in group] for group in self._groups(load_of, count, seed)]

    def _candidates(self, members: Ints, count: int, seed: int) -> Ints:
        """Possible seeds: in each group of neighbours, the one farthest from the depot."""
        if len(members) <= _ALL_ARE_SEEDS:
            return members
        groups = self._groups(members.tolist(), count, seed)
        return np.array([group[self.location.opening[group].argmax()] for group in groups])

    def _groups(self, orders: Iterable[int], count: int, seed: int) -> list[list[int]]:
        order_of = {self.ids[order]: order for order in orders}
        clusters = cluster_customers(self.problem, count, customers=list(order_of), seed=seed)
        return [[order_of[id] for id in cluster.customers] for cluster in clusters]
