"""Random food-service problems, by the recipe of section 7.2."""

import itertools
import math
from collections import Counter

import attrs
import numpy as np

import vmi
from vmi_pattern_tabu.foodservice_options import FoodserviceOptions
from vmi_pattern_tabu.numerics import Floats, Ints
from vmi_pattern_tabu.routing import route_by_windows
from vmi_pattern_tabu.schedules import Pattern
from vmi_pattern_tabu.start import allocate

_DAY = 600  # minutes
_LOADING, _LOADING_A_UNIT = 20, 0.02
_UNLOADING, _UNLOADING_A_UNIT = 5, 0.1
_SMALL_USERS = 0.5  # the dissertation's p1
_WITHOUT_WINDOW = 0.3


def foodservice_problem(seed: int, options: FoodserviceOptions) -> vmi.Problem:
    return _with_enough_trucks(_Draw(seed, options).problem(f"foodservice-{options.size}-{seed}"))


def spaced_patterns(days: int) -> list[Pattern]:
    """Appendix B: every pattern of a short week, and the well-spaced ones of a longer week."""

    def is_spaced(pattern: Pattern) -> bool:
        runs = "".join("x" if day in pattern else " " for day in range(days)).split()
        longest, visits = max(map(len, runs)), len(pattern)
        if days <= 3 or visits == 1 or visits >= days - 1:
            return True
        return longest < visits if days <= 5 else longest <= (1 if visits <= 3 else visits - 2)

    sizes = range(1, days + 1)
    return [p for size in sizes for p in itertools.combinations(range(days), size) if is_spaced(p)]


class _Draw:
    """The numbered steps of the recipe."""

    def __init__(self, seed: int, options: FoodserviceOptions) -> None:
        self.random = np.random.default_rng(seed)
        self.options, self.shape = options, options.resolve(seed)
        self.products = [f"p{number + 1}" for number in range(self.shape.products)]
        self.patterns = spaced_patterns(self.shape.periods)
        self.points, self.home = self._sites()
        miles = np.linalg.norm(self.points[:, None] - self.points, axis=2)
        speed = np.array([25, 35, 45, 55])[np.searchsorted([5, 10, 15], miles)]
        self.minutes: Floats = (60 * miles / speed).round(2)
        self.demand = self._demand()

    def problem(self, name: str) -> vmi.Problem:
        shape = self.shape
        sizes = self.random.uniform(0.3, 3.5, shape.products).round(1).tolist()
        return vmi.Problem(
            name=name,
            horizon=vmi.Horizon(periods=shape.periods, lookahead=shape.periods - 1),
            products=[
                vmi.Product(id=id, size=x) for id, x in zip(self.products, sizes, strict=True)
            ],
            patterns=[
                vmi.Pattern(id=_id(p), periods=[day + 1 for day in p]) for p in self.patterns
            ],
            network=vmi.Network(
                depots=[self._depot(depot) for depot in range(shape.depots)],
                customers=[self._customer(customer) for customer in range(shape.customers)],
                travel=vmi.Travel(durations=self.minutes.tolist()),
            ),
            vehicles=[self._truck(depot) for depot in range(shape.depots)],
        )

    def _sites(self) -> tuple[Floats, Ints]:
        """Steps 2 and 3: customers thin out away from the depots, whose territories stay even."""
        random, shape = self.random, self.shape
        depots = random.uniform(-50, 50, (shape.depots, 2)).round(1)
        decay, points = random.uniform(0.04, 0.07), list(depots)
        homes: list[int] = []
        while len(homes) < shape.customers:
            point = random.uniform(-100, 100, 2).round(1)
            miles = np.linalg.norm(depots - point, axis=1)
            home, fair_share = int(miles.argmin()), shape.customers / shape.depots
            has_room = homes.count(home) < math.ceil(fair_share * random.uniform(1, 1.5))
            if random.random() < math.exp(-decay * miles[home]) and has_room:
                points.append(point)
                homes.append(home)
        return np.array(points), np.array(homes)

    def _demand(self) -> Ints:
        """Step 5, by `[customer, product, day]`."""
        shape, most = self.shape, self.options.max_demand
        top = np.where(self.random.random(shape.customers) < _SMALL_USERS, (most + 1) // 2, most)
        size = shape.customers, shape.products, 2 * shape.periods - 1
        return self.random.integers(0, top[:, None, None], size, endpoint=True)

    def _customer(self, customer: int) -> vmi.Customer:
        x, y = self.points[self.shape.depots + customer].tolist()
        offer = self._offer(customer)
        earliest = min(pattern[0] for pattern in offer) + 1
        return vmi.Customer(
            id=f"c{customer + 1}",
            x=x,
            y=y,
            window=self._window(customer),
            service_time=_UNLOADING,
            service_time_per_unit=_UNLOADING_A_UNIT,
            patterns={_id(pattern): penalty for pattern, penalty in offer.items()},
            replenishment="until_next_visit",
            stock={
                product: vmi.CustomerStock(
                    initial=self._opening_stock(float(demand.mean()), earliest),
                    demand=demand.tolist(),
                    backorder_cost=round(self.random.uniform(0.5, 4), 2),
                )
                for product, demand in zip(self.products, self.demand[customer], strict=True)
            },
        )

    def _offer(self, customer: int) -> dict[Pattern, float]:
        """Step 6: up to three patterns of about the frequency that its demand calls for."""
        total = self.demand[customer, :, : self.shape.periods].sum()
        frequency = max(math.ceil(total / (self.options.max_demand * self.shape.products)), 1)
        near = [pattern for pattern in self.patterns if abs(len(pattern) - frequency) <= 1]
        drawn = self.random.permutation(len(near))[: self.random.integers(1, 4)]
        return {
            near[k]: round(self.random.uniform(0, 5), 2) * (k != drawn[0]) for k in drawn.tolist()
        }

    def _opening_stock(self, average: float, earliest: int) -> int:
        """Step 7."""
        random = self.random
        if earliest > 1:
            return round(random.uniform(0.5, 1) * earliest * average)
        chance = random.random()
        if chance < 0.2:
            return -int(random.integers(0, math.ceil(average / 2), endpoint=True))
        return int(random.integers(0, int(average), endpoint=True)) if chance < 0.6 else 0

    def _window(self, customer: int) -> tuple[int, int]:
        """Step 10, widened where a truck from its own depot could not keep it."""
        if self.random.random() < _WITHOUT_WINDOW:
            return 0, _DAY
        centre, half = self.random.integers(45, 421), self.random.integers(45, 181)
        drive = self.minutes[self.home[customer], self.shape.depots + customer]
        margin = drive + _LOADING + _UNLOADING_A_UNIT * self.demand[customer].sum()
        opens = max(min(centre - half, _DAY - margin), 0)
        return int(opens), math.ceil(min(max(centre + half, margin), _DAY))

    def _depot(self, depot: int) -> vmi.Depot:
        x, y = self.points[depot].tolist()
        territory = self.demand[self.home == depot, :, : self.shape.periods].sum(axis=0)
        return vmi.Depot(
            id=f"DC{depot + 1}",
            x=x,
            y=y,
            window=(0, _DAY),
            service_time=_LOADING,
            service_time_per_unit=_LOADING_A_UNIT,
            stock={id: self._supply(use) for id, use in zip(self.products, territory, strict=True)},
        )

    def _supply(self, use: Ints) -> vmi.DepotStock:
        """Step 9: an opening stock that covers the territory's use until the one receipt."""
        days, random = self.shape.periods, self.random
        total = math.ceil(use.sum() * self.options.supply * random.uniform(1, 1.2))
        day = int(random.integers(1, days)) if days > 1 else 1
        initial = min(max(round(total * random.uniform(0.3, 0.7)), int(use[:day].sum())), total)
        receipts = [(total - initial) * (each == day) for each in range(days)]
        return vmi.DepotStock(initial=total - sum(receipts), receipts=receipts)

    def _truck(self, depot: int) -> vmi.Vehicle:
        """Steps 11, 13 and 14."""
        trailer = int(self.random.choice([750, 1000, 1500]))
        return vmi.Vehicle(
            id=f"DC{depot + 1}-truck",
            depot=f"DC{depot + 1}",
            capacity=self.options.capacity or trailer,
            cost_per_distance=round(self.random.uniform(0.5, 1), 2),
            cost_per_driving_hour=round(60 * self.random.uniform(0.22, 0.4), 1),
            max_trips=2,
        )


def _with_enough_trucks(problem: vmi.Problem) -> vmi.Problem:
    """Give every depot as many trucks as the busiest needs for the initial solution."""
    allocation = allocate(problem, (), "priority", shared=False)

    def fleet_of(count: int) -> vmi.Problem:
        return attrs.evolve(
            problem, vehicles=[attrs.evolve(v, count=count) for v in problem.vehicles]
        )

    routes = route_by_windows(problem, allocation, lambda: False).routes
    enough = max(Counter((route.period, route.vehicle) for route in routes).values())
    too_few = 0
    while enough - too_few > 1:
        trial = fleet_of(count := (too_few + enough) // 2)
        if vmi.check(trial, route_by_windows(trial, allocation, lambda: False)).feasible:
            enough = count
        else:
            too_few = count
    return fleet_of(enough)


def _id(pattern: Pattern) -> str:
    return "-".join(str(day + 1) for day in pattern)
