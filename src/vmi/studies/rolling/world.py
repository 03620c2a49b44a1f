"""Carries plans out against actual demand, and keeps the stocks that result."""

import math

import attrs

from vmi.checking.ledger import TOLERANCE
from vmi.model.plan import Lot, Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.studies.rolling.rollout import Cut, Stockout
from vmi.studies.rolling.windows import plain

_SLACK = TOLERANCE / 2  # a solver's rounding is no reason to cut a delivery


class World:
    """The sites as they are after the periods carried out so far, and all that has happened."""

    def __init__(self, problem: Problem, opening: Floats, demand: Floats) -> None:
        self.problem, self.opening, self.demand = problem, opening, demand
        self._arrays = problem.arrays
        self._checked_after_use = problem.rules.storage_check == "end_of_period"
        self.stock = opening.copy()
        """`[site, product]`; negative for a backlog."""
        self._at_depots = self.stock[: len(problem.network.depots)]
        self._at_customers = self.stock[len(problem.network.depots) :]
        self._set_up: dict[str, str] = {}
        self.visits: list[set[str]] = []
        self.routes: list[Route] = []
        self.lots: list[Lot] = []
        self.cuts: list[Cut] = []
        self.stockouts: list[Stockout] = []

    @property
    def now(self) -> int:
        """The number of periods carried out."""
        return len(self.visits)

    def carry_out(self, plan: Plan, period: int) -> None:
        """Live through the next period, doing what the plan has for its own `period`."""
        day = self.now % self._arrays.periods
        self._at_depots += self._arrays.depots.receipts[:, :, day]
        if self._arrays.production_periods[day]:
            self._produce([lot for lot in plan.production if lot.period == period])
        routes = [self._drive(route) for route in plan.routes if route.period == period]
        self._use()
        self.stock.round(9, out=self.stock)
        self.routes += routes
        self.visits.append({s.customer for r in routes for trip in r.trips for s in trip.stops})

    def _produce(self, lots: list[Lot]) -> None:
        depots, products = self._arrays.depots, self._arrays.products
        # An idle small-bucket line keeps its setup, which a lot of 0 says and which costs nothing.
        busy = {lot.depot for lot in lots}
        idle = [(depot, product) for depot, product in self._set_up.items() if depot not in busy]
        for lot in [*lots, *(Lot(period=1, depot=d, product=p) for d, p in idle)]:
            depot = depots.index[lot.depot]
            self._at_depots[depot, products.index[lot.product]] += lot.quantity
            self.lots.append(attrs.evolve(lot, period=self.now + 1))
            if depots.small_bucket[depot]:
                self._set_up[lot.depot] = lot.product

    def _drive(self, route: Route) -> Route:
        vehicles = self._arrays.vehicles
        depot = int(vehicles.depot[vehicles.index[route.vehicle]])
        trips = [Trip(stops=[self._unload(s, depot) for s in trip.stops]) for trip in route.trips]
        return attrs.evolve(route, period=self.now + 1, trips=trips)

    def _unload(self, stop: Stop, depot: int) -> Stop:
        """The stop as it happens. What does not fit is back at the depot by the close."""
        arrays, left = self._arrays, {}
        customer = arrays.customers.index[stop.customer]
        for id, planned in stop.deliver.items():
            product, quantity = arrays.products.index[id], planned
            if planned > self._room(customer, product, slack=_SLACK) + _SLACK:
                room = self._room(customer, product, slack=0)
                is_divisible = arrays.products.divisible[product]
                quantity = plain(room) if is_divisible else math.floor(room + TOLERANCE)
                self.cuts.append(Cut(self.now + 1, stop.customer, id, plain(planned - quantity)))
            self._at_customers[customer, product] += quantity
            if not arrays.depots.unlimited[depot]:
                self._at_depots[depot, product] -= quantity
            left[id] = quantity
        return attrs.evolve(stop, deliver=left)

    def _room(self, customer: int, product: int, slack: float) -> float:
        """The units that fit, with limits wider by the share `slack`. A backlog takes no room."""
        stores, products = self._arrays.customers, self._arrays.products
        level = self._at_customers[customer]
        if self._checked_after_use:
            level = level - self.demand[customer, :, self.now]
        held, size, zone = level.clip(0), products.size[product], products.zone[product]
        limits = [(stores.max[customer, product], held[product], 1.0)]
        if size:
            limits.append((stores.capacity[customer], products.size @ held, size))
        if size and zone >= 0:
            limits.append(
                (stores.zone_capacity[customer, zone], products.zone_size[zone] @ held, size)
            )
        free = min((limit * (1 + slack) - taken) / each for limit, taken, each in limits)
        return float(max(free, 0) + max(-level[product], 0))

    def _use(self) -> None:
        """Customers use their demand. What is missing is lost, unless it may be backordered."""
        stores, stock = self._arrays.customers, self._at_customers
        demand = self.demand[:, :, self.now]
        missing = demand - stock.clip(0, demand)
        stock -= demand
        stock[(stock < 0) & ~stores.backorders] = 0
        for customer, product in zip(*(missing > TOLERANCE).nonzero(), strict=True):
            ids = stores.ids[customer], self._arrays.products.ids[product]
            is_lost = not stores.backorders[customer, product]
            quantity = plain(missing[customer, product])
            self.stockouts.append(Stockout(self.now + 1, *ids, quantity, is_lost))
