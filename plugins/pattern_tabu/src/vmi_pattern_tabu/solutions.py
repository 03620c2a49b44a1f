"""Whole solutions, and the true cost of a move, found by redoing only the tours that it touches."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import attrs
import numpy as np

from vmi import Plan, Problem
from vmi_pattern_tabu.choices import Choices
from vmi_pattern_tabu.insertion import insert
from vmi_pattern_tabu.numerics import TOLERANCE, Flags, Ints
from vmi_pattern_tabu.penalty import breach_penalty
from vmi_pattern_tabu.plans import route_of, sources_of, way_of
from vmi_pattern_tabu.rationing import Rationing, Shares, ration
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.start import favourites
from vmi_pattern_tabu.stocks import Stocks
from vmi_pattern_tabu.tours import Cargo, Driver, Tour

Shift: TypeAlias = tuple[int, int]
"""A depot and a day."""


@attrs.frozen(eq=False, slots=False)
class Solution:
    """Schedules with their quantities and tours. Costs include the penalty for a broken rule."""

    schedules: Schedules
    shares: Shares
    cargo: Sequence[Cargo]
    tours: Mapping[Shift, Sequence[Tour]]
    stock_cost: float
    pattern_cost: float
    stocks_hold: bool

    @cached_property
    def cost(self) -> float:
        driving = sum(tour.cost for tours in self.tours.values() for tour in tours)
        return driving + self.stock_cost + self.pattern_cost

    @cached_property
    def feasible(self) -> bool:
        return self.stocks_hold and all(t.feasible for tours in self.tours.values() for t in tours)

    def with_tours(self, changed: Mapping[Shift, Sequence[Tour]]) -> "Solution":
        return attrs.evolve(self, tours={**self.tours, **changed})


class Evaluator:
    """Makes the solutions of one problem."""

    def __init__(self, problem: Problem, rule: Rationing, held_to: Ints | None = None) -> None:
        self.problem, self._rule = problem, rule
        arrays, penalty = problem.arrays, breach_penalty(problem)
        self.stocks, self.driver = Stocks(problem, penalty), Driver(problem, penalty)
        self.choices = Choices(problem, held_to)
        self.fleets: list[list[int]] = [
            np.flatnonzero(arrays.vehicles.depot == depot).tolist()
            for depot in range(len(arrays.depots))
        ]
        self.shifts = [(d, day) for d in range(len(self.fleets)) for day in range(arrays.periods)]

    def read(self, plan: Plan) -> Solution:
        """The plan's patterns, depots and tours, as far as they are allowed, rationed afresh."""
        schedules = self._schedules_of(plan)
        penalties = [self.choices.penalty(c, schedules.pattern(c)) for c in schedules.customer]
        solution = self._allocate(schedules, sum(penalties), {})
        ways: dict[Shift, list[tuple[int, list[int]]]] = {shift: [] for shift in self.shifts}
        for route in plan.routes:
            vehicle, way = way_of(self.problem, route)
            ways[way[0], route.period - 1].append((vehicle, way))
        return solution.with_tours({s: self.follow(solution, s, ways[s]) for s in self.shifts})

    def follow(
        self, solution: Solution, shift: Shift, ways: Iterable[tuple[int, list[int]]]
    ) -> list[Tour]:
        """The shift's stops in tours: along `ways` where those have them, or else inserted."""
        (depot, day), cargo = shift, solution.cargo[shift[1]]
        waiting = set(self.sites(solution, shift))
        tours: list[Tour] = []
        for vehicle, way in ways:
            if self.driver.idle(tours, [vehicle], day, cargo):
                new = [s for k, s in enumerate(way) if s == depot or s not in way[:k]]
                kept = [site for site in new if site == depot or site in waiting]
                if waiting.intersection(kept):
                    tours.append(self.driver.drive(vehicle, kept, cargo))
                    waiting.difference_update(kept)
        for site in sorted(waiting):
            tours = insert(self.with_idle(solution, shift, tours), site, cargo)
        return tours

    def sites(self, solution: Solution, shift: Shift) -> list[int]:
        customers = np.flatnonzero(solution.schedules.source[:, shift[1]] == shift[0])
        return [int(site) for site in self.problem.arrays.customers.site[customers]]

    def apply(self, current: Solution, schedules: Schedules, customer: int) -> Solution:
        """The solution for `schedules`, which differ from the current ones in one customer."""
        old, new = current.schedules, schedules
        penalty = self.choices.penalty(customer, new.pattern(customer))
        penalty -= self.choices.penalty(customer, old.pattern(customer))
        solution = self._allocate(schedules, current.pattern_cost + penalty, current.tours)
        differs = (solution.shares.delivered != current.shares.delivered).any(axis=1)
        differs[customer] |= old.source[customer] != new.source[customer]
        changed: dict[Shift, Sequence[Tour]] = {}
        for day in np.flatnonzero(differs.any(axis=0)).tolist():
            changed |= self._redo_day(solution, day, differs[:, day], customer)
        return solution.with_tours(changed)

    def with_idle(self, solution: Solution, shift: Shift, tours: Sequence[Tour]) -> list[Tour]:
        depot, day = shift
        return [*tours, *self.driver.idle(tours, self.fleets[depot], day, solution.cargo[day])]

    def write(self, solution: Solution) -> Plan:
        by_day = sorted(self.shifts, key=lambda shift: shift[::-1])
        return Plan(
            routes=[route_of(self.problem, t, s[1]) for s in by_day for t in solution.tours[s]]
        )

    def _redo_day(
        self, solution: Solution, day: int, differs: Flags, customer: int
    ) -> dict[Shift, Sequence[Tour]]:
        """Drive again the tours whose goods differ, and put the customer where it now belongs."""
        site_of, cargo = self.problem.arrays.customers.site, solution.cargo[day]
        reloaded = set(site_of[differs].tolist())
        moved = int(site_of[customer]) if differs[customer] else -1
        changed: dict[Shift, Sequence[Tour]] = {}
        for depot in range(len(self.fleets)):
            tours = []
            for tour in solution.tours[depot, day]:
                if not reloaded.isdisjoint(tour.sites):
                    way = [site for site in tour.sites if site != moved]
                    tour = self.driver.drive(tour.vehicle, way, cargo)
                if len(tour.sites) > 1:
                    tours.append(tour)
            if differs[customer] and solution.schedules.source[customer, day] == depot:
                tours = insert(self.with_idle(solution, (depot, day), tours), moved, cargo)
            changed[depot, day] = tours
        return changed

    def _allocate(
        self, schedules: Schedules, pattern_cost: float, tours: Mapping[Shift, Sequence[Tour]]
    ) -> Solution:
        stocks, shares = self.stocks, ration(self.stocks, schedules, self._rule)
        at_customers = stocks.at_customers(schedules, shares.delivered)
        at_depots = stocks.at_depots(schedules, shares.delivered)
        cost, breach = map(np.append, at_customers, at_depots)
        admits = self.problem.arrays.customers.allows
        return Solution(
            schedules=schedules,
            shares=shares,
            cargo=[Cargo(self.problem, day, admits) for day in shares.delivered.transpose(2, 0, 1)],
            tours=tours,
            stock_cost=float(stocks.penalised(cost, breach).sum()),
            pattern_cost=pattern_cost,
            stocks_hold=bool(breach.max() <= TOLERANCE),
        )

    def _schedules_of(self, plan: Plan) -> Schedules:
        source, choices = sources_of(self.problem, plan), self.choices
        depot = choices.depots_by_day(np.where(source < 0, choices.homes(source)[:, None], source))
        given = Schedules(np.arange(len(source)), source >= 0, depot)
        allowed = np.array([choices.allows(c, given.pattern(c)) for c in given.customer], np.bool_)
        if allowed.all():
            return given
        fallback = favourites(self.stocks, choices, depot).visited
        return attrs.evolve(given, visited=np.where(allowed[:, None], given.visited, fallback))
