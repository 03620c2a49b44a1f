"""Descent by `reassign`, over neighbourhoods sized to what the solver can search in a moment."""

import math

import numpy as np

import vmi
from vmi.plugin import Allocation, Context
from vmi_production_routing.legs import Legs
from vmi_production_routing.needs import Needs
from vmi_production_routing.options import ReassignOptions
from vmi_production_routing.reassignment import Neighbourhood, reassign
from vmi_production_routing.routes import route_allocation
from vmi_production_routing.schedule import Schedule

_FIRST_CELLS, _FEWEST_CELLS = 30, 12
_SECONDS = 1.5
_SHAPES = ("window", "customers", "window", "setups")


def descend(
    problem: vmi.Problem, context: Context, options: ReassignOptions, plan: vmi.Plan
) -> vmi.Plan:
    """The plan, mended if it breaks a rule and then improved until that stalls."""
    search = _Search(problem, context, plan)
    if math.isinf(search.cost):
        search.mend()
    rounds = failures = 0
    while math.isfinite(search.cost) and search.needs.open.any() and not context.should_stop():
        if rounds == context.iterations or failures >= options.patience * search.sweep:
            break
        failures = 0 if search.step(_SHAPES[rounds % len(_SHAPES)]) else failures + 1
        rounds += 1
    return search.plan


class _Search:
    def __init__(self, problem: vmi.Problem, context: Context, plan: vmi.Plan) -> None:
        self.problem, self.context, self.plan = problem, context, plan
        self.needs, self.legs = Needs(problem), Legs(problem)
        self.random = np.random.default_rng(context.seed)
        self.cells = dict.fromkeys(_SHAPES, float(_FIRST_CELLS))
        """By shape: how many pairs of customer and period its next neighbourhood frees."""
        verdict = context.offer(plan)
        self.cost = verdict.cost.total if verdict.feasible else math.inf

    @property
    def sweep(self) -> float:
        """How many neighbourhoods it takes to cover the plan."""
        return max(1.0, int(self.needs.open.sum()) / self.cells["window"])

    def mend(self) -> None:
        """Free the visits of the periods at fault, then all visits, then the setups too."""
        everything = self.needs.open
        at_fault = [v.period - 1 for v in self.context.offer(self.plan).violations if v.period]
        nearby = everything & np.isin(np.arange(everything.shape[1]), at_fault)
        fixed = np.zeros(self.needs.made.shape, np.bool_)
        for visits, setups in (nearby, fixed), (everything, fixed), (everything, ~fixed):
            if math.isinf(self.cost) and not self.context.should_stop():
                self._try(Neighbourhood(visits, setups), self.context.time_left / 2)

    def step(self, shape: str) -> bool:
        """Search one neighbourhood, and say whether the plan got cheaper."""
        cost, cells = self.cost, self.cells[shape]
        complete = self._try(self._draw(shape, cells), _SECONDS)
        cells *= 1.1 if complete else 0.75
        self.cells[shape] = max(_FEWEST_CELLS, min(cells, int(self.needs.open.sum())))
        return self.cost < cost

    def _try(self, free: Neighbourhood, seconds: float) -> bool:
        known = Schedule.of_plan(self.problem, self.plan)
        found, complete = reassign(
            self.needs, self.legs, self.context, known, free, seconds=seconds, cost=self.cost
        )
        if found is not None and self._accept(found.to_plan()):
            changed = (known.delivered != found.delivered).any(axis=(0, 1))
            self._reroute(found, (np.flatnonzero(changed) + 1).tolist())
        return complete

    def _reroute(self, schedule: Schedule, periods: list[int]) -> None:
        changed = [d for d in schedule.to_allocation().deliveries if d.period in periods]
        routed = route_allocation(
            self.problem, self.context, Allocation(deliveries=changed), self.plan
        )
        kept = [route for route in self.plan.routes if route.period not in periods]
        routes = sorted([*kept, *routed.routes], key=lambda route: route.period)
        self._accept(vmi.Plan(routes=routes, production=self.plan.production))

    def _accept(self, plan: vmi.Plan) -> bool:
        verdict = self.context.offer(plan)
        better = verdict.feasible and verdict.cost.total < self.cost * (1 - 1e-9)
        if better:
            self.plan, self.cost = plan, verdict.cost.total
        return better

    def _draw(self, shape: str, cells: float) -> Neighbourhood:
        """Near neighbours over a run of periods: many over a few, or a few over many."""
        customers, periods = self.needs.open.shape
        days = np.flatnonzero(self.needs.driving)
        few = self.random.integers(3, 6)
        length = cells / few if shape == "customers" else max(cells / customers, few - 1)
        length = min(len(days), max(2, round(length)))
        first = np.clip(self.random.integers(-1, len(days) - length + 2), 0, len(days) - length)
        window = days[first : first + length]
        distance = self.legs.cost[self.random.integers(customers) + 1, 1:]
        chosen = distance.argsort(kind="stable")[: max(2, round(cells / length))]
        visits = np.zeros((customers, periods), np.bool_)
        visits[chosen[:, None], window] = True
        setups = np.zeros(self.needs.made.shape, np.bool_)
        if shape == "setups":
            setups[:, max(0, window[0] - 2) : window[-1] + 3] = True
        return Neighbourhood(visits, setups)
