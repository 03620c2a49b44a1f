"""The running account that the parts of the checker write to."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from vmi.checking.verdict import Violation
from vmi.model.problem import Problem
from vmi.model.roads import Floats

TOLERANCE = 1e-6
_BRIEF_LIST = 2_000


def above(value: Any, limit: Any) -> Any:
    """Whether a number, or each of an array, breaks an upper limit."""
    return (value - limit > TOLERANCE) & (value - limit > TOLERANCE * abs(limit))


def below(value: Any, limit: Any) -> Any:
    return above(-value, -limit)


def differs(value: Any, target: Any) -> Any:
    return above(value, target) | below(value, target)


def is_fraction(quantity: float) -> bool:
    return abs(quantity - round(quantity)) > TOLERANCE


class Ledger:
    """Costs and violations so far, and the goods that the plan moves."""

    def __init__(self, problem: Problem, briefly: bool) -> None:
        self.problem, self._briefly = problem, briefly
        self.arrays = arrays = problem.arrays
        self.cost: dict[str, float] = defaultdict(float)
        self.violations: list[Violation] = []
        cells = (len(arrays.products), arrays.periods)
        self.delivered = np.zeros((len(arrays.customers), *cells))
        self.shipped = np.zeros((len(arrays.depots), *cells))
        self.produced = np.zeros((len(arrays.depots), *cells))
        self.visits = np.zeros((len(arrays.customers), arrays.periods), dtype=int)
        self._stops: list[tuple[int, int, int, Mapping[str, float]]] = []
        self._admitted: dict[bytes, dict[str, bool]] = {}

    def book(self, customer: int, depot: int, period: int, goods: Mapping[str, float]) -> None:
        """Note a stop's goods. They reach `delivered` and `shipped` with `add_up_goods`."""
        self._stops.append((customer, depot, period, goods))

    def add_up_goods(self) -> None:
        index, goods = self.arrays.products.index, [stop[3] for stop in self._stops]
        places = np.array([stop[:3] for stop in self._stops], dtype=np.intp).reshape(-1, 3)
        customer, depot, period = places.repeat([len(g) for g in goods], axis=0).T
        product = np.array([index[id] for g in goods for id in g], dtype=np.intp)
        quantity = np.array([q for g in goods for q in g.values()], dtype=float)
        np.add.at(self.delivered, (customer, product, period), quantity)
        np.add.at(self.shipped, (depot, product, period), quantity)

    def admitted_products(self, customer: int, vehicle: int) -> Mapping[str, bool]:
        """The products that a vehicle may bring a customer, and whether each is divisible."""
        admits = self.arrays.customers.listed[customer] & self.arrays.vehicles.carries[vehicle]
        key = admits.tobytes()
        if key not in self._admitted:
            products = compress(self.problem.products, admits)
            self._admitted[key] = {product.id: product.divisible for product in products}
        return self._admitted[key]

    def cells_to_report(self, code: str, is_broken: Any, amounts: Floats) -> list[list[int]]:
        """The broken cells of an array by `[site, item, period]`, less any that it sums up."""
        cells = np.argwhere(is_broken)
        if self._briefly and len(cells) > _BRIEF_LIST + 1:
            cells, rest = np.split(cells[np.argsort(cells[:, 2], kind="stable")], [_BRIEF_LIST])
            period = int(rest[0, 2]) + 1
            message = (
                f"There are {len(rest):,} more from period {period} on; `vmi check` lists all."
            )
            self.report(code, amounts[tuple(rest.T)].sum(), message, period=period)
        listed: list[list[int]] = cells.tolist()
        return listed

    def report(self, code: str, amount: float, message: str, **place: Any) -> None:
        self.violations.append(Violation(code=code, message=message, amount=float(amount), **place))
