"""The multi-product, multi-vehicle inventory model (section 4.1)."""

import numpy as np

from vmi import Problem, mip
from vmi.plugin import Allocation, Delivery, ProblemArrays
from vmi_temperature_zones.goods import NOTHING, Floats, room, times_into, usage

_NEIGHBOURS = 6  # of which about one is on the same vehicle type and day
_SAMPLE = 500  # stores among which neighbours are sought
_CROWDING = 10  # the price of a load beyond `fill`, in dearest trips


class InventoryModel:
    """Which type of vehicle brings what to each store on each day. A type's vehicles pool room.

    `calls[store, day, type]` is the paper's y, and `routes[type, day]` its v.
    """

    def __init__(
        self, problem: Problem, *, price_travel: bool, fill: float, peak_weight: float
    ) -> None:
        self.problem, self.model = problem, mip.Model()
        model, arrays = self.model, problem.arrays
        customers, vehicles = arrays.customers, arrays.vehicles
        possible = customers.open[:, :, None] & customers.allows[:, None] & (vehicles.count.T > 0)
        self._stops = customer, period, vehicle = np.nonzero(possible)
        self._most_calls = _most_calls(problem)
        most = self._most_calls[:, None, None]
        self.calls = model.variables(possible.shape, upper=most, integer=True, where=possible)
        self.routes = model.variables(
            vehicles.count.shape,
            upper=vehicles.count,
            cost=vehicles.fixed_cost[:, None],
            integer=True,
        )
        self._trips = model.variables(vehicles.count.shape, integer=True)
        model.add(self._trips <= self.routes * vehicles.max_trips[:, None])
        model.add(self.calls.sum(axis=0).transpose(1, 0) <= self._trips * self._most_calls.sum())
        fleets = np.indices(vehicles.count.shape).reshape(2, -1)
        self._loads = mip.add_loads(
            model,
            problem,
            vehicle=fleets[0],
            period=fleets[1],
            trips=self._trips.reshape(-1),
            carrier=vehicle * arrays.periods + period,
            customer=customer,
            calls=self.calls[customer, period, vehicle],
        )
        self._limit_calls()
        self.visited = self._add_visited()
        visits = mip.add_visits(model, problem, self.visited)
        mip.add_customer_stock(model, problem, self._loads.delivered, visits)
        self._lots = mip.add_production(model, problem)
        mip.add_depot_stock(model, problem, self._loads.shipped, self._lots)
        self.set_up = self._lots.set_up
        round_trips, detours = _travel_estimates(problem)
        self.call_cost: Floats = possible * (
            customers.stop_cost[:, None, None] + detours[:, None] * price_travel
        )
        model.update(self.calls, cost=self.call_cost)
        self._price_loads(round_trips, price_travel, fill)
        if price := peak_weight * min(vehicles.fixed_cost, default=0):
            model.add(self.routes.sum(axis=0) <= model.variables(1, cost=price))

    def read(self, solution: mip.Solution) -> Allocation:
        """The allocation of a solution. A fractional one is rounded as well as may be."""
        arrays, quantity = self.problem.arrays, solution[self._loads.quantity]
        is_made = (solution[self.calls][self._stops] > 0.5) | (quantity > NOTHING).any(axis=1)
        stops = np.column_stack(self._stops)[is_made]
        rounded = mip.round_deliveries(self.problem, stops[:, 0], quantity[is_made])
        deliveries = [
            Delivery(
                period=period + 1,
                customer=arrays.customers.ids[customer],
                deliver=arrays.products.by_id(goods),
                depot=arrays.depots.ids[arrays.vehicles.depot[vehicle]],
                vehicle=arrays.vehicles.ids[vehicle],
            )
            for (customer, period, vehicle), goods in zip(stops.tolist(), rounded, strict=True)
            # A call that was settled early may end up empty. Only a pattern needs it then.
            if (goods > NOTHING).any() or arrays.customers.patterns[customer]
        ]
        return Allocation(deliveries=deliveries, production=self._lots.read(solution))

    def _limit_calls(self) -> None:
        """Constraint (2f) for weight and compartments; `add_loads` has it for space."""
        arrays, vehicle = self.problem.arrays, self._stops[2]
        uses, calls = usage(arrays), self.calls[self._stops]
        rooms = np.reshape([room(arrays, v) for v in range(len(arrays.vehicles))], (-1, len(uses)))
        for use, limit in zip(uses[1:], rooms[vehicle].T[1:], strict=True):
            if (binds := np.isfinite(limit)).any():
                brought = (self._loads.quantity * use).sum(axis=1)
                self.model.add(brought <= calls * np.where(binds, limit, 0), where=binds)

    def _add_visited(self) -> mip.Variables:
        """Whether any vehicle calls, for the stores that have a rule about it."""
        customers, calls = self.problem.arrays.customers, self._loads.calls
        ruled = np.array([bool(patterns) for patterns in customers.patterns], dtype=bool)
        ruled |= customers.fixed_lots | customers.until_next_visit
        ruled |= not self.problem.rules.split_deliveries
        where = customers.open & ruled[:, None]
        visited = self.model.binaries(where.shape, where=where)
        types = len(self.problem.vehicles) if self.problem.rules.split_deliveries else 1
        self.model.add(visited <= calls, where=where)
        self.model.add(calls <= visited * (types * self._most_calls[:, None]), where=where)
        return visited

    def _price_loads(self, round_trips: Floats, price_travel: bool, fill: float) -> None:
        """Charge goods for their way from the depot, and for crowding a limited fleet."""
        vehicles = self.problem.arrays.vehicles
        customer, period, vehicle = self._stops
        loads = self._loads.space / np.maximum(vehicles.capacity[vehicle], NOTHING)
        if price_travel and len(round_trips):
            # Any trip pays for the way to the nearest store; goods share the rest by their bulk.
            shortest = round_trips.min(axis=0)
            self.model.update(self._trips, cost=shortest[:, None])
            self.model.add_cost(loads * (round_trips - shortest)[customer, vehicle])
        # Pooled goods do not pack perfectly, so leave part of a limited fleet free if possible.
        most = vehicles.count * vehicles.max_trips[:, None]
        limited = (most > 1) & np.isfinite(most)
        dearest = (round_trips.max(initial=0) + vehicles.fixed_cost.max(initial=0)) or 1
        beyond = self.model.variables(most.shape, cost=_CROWDING * dearest, where=limited)
        pooled = loads.sum_by((vehicle, period), most.shape)
        self.model.add(pooled - beyond <= 1 + (most - 1) * fill, where=limited)


def _most_calls(problem: Problem) -> Floats:
    """By store, the calls that one type may make in a day: one, as in (2f), if that will do."""
    arrays, customers = problem.arrays, problem.arrays.customers
    most = np.ones(len(customers))
    if not problem.rules.split_deliveries:
        return most
    for customer in range(len(customers)):
        types = np.flatnonzero(customers.allows[customer]).tolist()
        for vehicle in types:
            need = usage(arrays) @ _largest_need(arrays, customer)
            if 0 < (fits := times_into(need, room(arrays, vehicle))) < 1:
                most[customer] = max(most[customer], np.ceil(1 / fits))
    return most


def _largest_need(arrays: ProblemArrays, customer: int) -> Floats:
    """By product, the most that one day's deliveries may have to bring."""
    customers = arrays.customers
    demand = customers.demand[customer]
    daily = customers.open[customer].all() and not customers.patterns[customer]
    floor = np.maximum(customers.min[customer], customers.final_min[customer])
    need = demand.max(axis=1) if daily else demand.sum(axis=1)
    need = need + np.maximum(floor - customers.initial[customer], 0)
    return np.asarray(np.maximum(need, customers.lot[customer]))


def _travel_estimates(problem: Problem) -> tuple[Floats, Floats]:
    """`[store, type]`: the cost of a round trip to it, and of a detour from a neighbour."""
    arrays, sites = problem.arrays, problem.arrays.customers.site
    round_trips, detours = np.zeros((2, len(sites), len(arrays.vehicles)))
    sample = sites[:: len(sites) // _SAMPLE + 1]
    rank = min(max(1, _NEIGHBOURS * len(sample) // max(len(sites), 1)), len(sample) - 1)
    for vehicle, depot in enumerate(arrays.vehicles.depot if len(sites) else ()):
        out = mip.leg_costs(problem, vehicle, depot, sites)
        round_trips[:, vehicle] = out + mip.leg_costs(problem, vehicle, sites, depot)
        legs = mip.leg_costs(problem, vehicle, sites[:, None], sample)
        detours[:, vehicle] = np.partition(legs, rank, axis=1)[:, rank]
    return round_trips, np.minimum(detours, round_trips)
