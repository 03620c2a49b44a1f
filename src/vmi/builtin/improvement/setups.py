"""The improvement stage `setups`: whole production schedules that no small change leads to."""

import itertools
import math
from collections.abc import Iterator, Sequence

import attrs

from vmi.formulations.estimates import Geography
from vmi.formulations.lot_sizing import LotSizing
from vmi.model.features import Feature
from vmi.model.pins import NO_PINS
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Context, features_except, stage
from vmi.search._engine import Chain, FlatPlan
from vmi.search.crew import Crew
from vmi.search.flat_plans import flatten_deliveries, unflatten
from vmi.search.instance import compiled
from vmi.solvers.mip.diving import dive
from vmi.solvers.mip.pool import warm_up

_TRIALS_PER_SETUP = 800
_MOST_SKETCH_WORK = 2e7  # trials, times the periods and products that each goes over
_ROUNDS_PER_CELL = 12  # for each customer and period: enough to compare two schedules
_SECONDS_PER_STOCK = 5e-4  # of one product in one period: about what trying a sketch takes
_MOST_CELLS_TO_MEND = 10_000
_SKETCHES_PER_SETUP = 0.4
_SKETCHES_PER_MENDING = 4
_HOT, _WARM, _COLD = 1.5, 0.7, 0.07


@stage("improvement", "setups", features=features_except(), honours_pins=True)
def try_setups(problem: Problem, context: Context, plan: Plan) -> Plan:
    """Sketch production schedules without routes, plan deliveries around each, and keep the best.

    It takes no time without production, when replanning, or if there is too little for one try.
    """
    if Feature.PRODUCTION not in problem.features or context.start is not None:
        return plan
    if not 0 < problem.arrays.customers.demand.size * _SECONDS_PER_STOCK < context.time_left:
        return plan
    context.offer(plan)
    if context.time_left > 1:
        warm_up()
    _Contest(problem, context).run()
    return context.best_plan or plan


@attrs.frozen
class _Entry:
    """A sketch whose deliveries the search could not make fit."""

    cost: float
    plan: Plan
    lots: list[tuple[int, int, int, float]]


class _Contest:
    """Tries sketches in batches, one for each worker, and now and then mends the cheapest."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context = problem, context
        arrays = problem.arrays
        self._setups = int(arrays.depots.makes.sum() * arrays.production_periods.sum())
        most = _MOST_SKETCH_WORK / (arrays.periods * len(arrays.products))
        self._trials = int(min(_TRIALS_PER_SETUP * self._setups, most))
        self._rounds = float(_ROUNDS_PER_CELL * len(arrays.customers) * arrays.periods)
        self._seeds: Iterator[int] = itertools.count(context.seed * 1024)
        self._faulty: list[_Entry] = []

    def run(self) -> None:
        context = self._context
        sketches = _SKETCHES_PER_SETUP * self._setups
        if context.iterations is not None:
            sketches = min(sketches, 0.2 * context.iterations * context.workers // self._rounds)
        batches = math.ceil(sketches / context.workers)
        for batch in range(1, batches + 1):
            if context.should_stop():
                return
            self._sketch()
            if (
                batch == batches
                or batch * context.workers % _SKETCHES_PER_MENDING < context.workers
            ):
                self._mend_cheapest()

    def _sketch(self) -> None:
        def work(chain: Chain) -> None:
            chain.begin_with_sketch(self._trials)
            chain.anneal(self._rounds, self._seconds(), _HOT, _COLD)

        chains = [self._chain() for _ in range(self._context.workers)]
        Crew(chains, self._context.should_stop).run(work)
        self._enter(chains)

    def _mend_cheapest(self) -> None:
        """Tight schedules need each customer's mix of products just so, which takes a MIP."""
        context = self._context
        if self._problem.arrays.customers.demand.size > _MOST_CELLS_TO_MEND:
            return
        self._faulty.sort(key=lambda entry: -entry.cost)
        while self._faulty and not context.should_stop():
            entry = self._faulty.pop()
            if entry.cost < (context.best_cost or math.inf) and (flat := self._allocated(entry)):
                self._polish(flat)
                return

    def _allocated(self, entry: _Entry) -> FlatPlan | None:
        problem = self._problem
        sizing = LotSizing(problem, Geography(problem, ()), 1.0, elastic=False)
        sizing.model.fix(sizing.lots.set_up, sizing.lots.setups_of(entry.plan.production))
        solution = dive(sizing.model, self._context, sizing.choices, share=0.7)
        if solution.status != "feasible":
            return None
        deliveries = sizing.read(solution).deliveries
        flat = flatten_deliveries(problem.arrays, deliveries, entry.plan.routes, NO_PINS)
        flat.lots = entry.lots
        return flat

    def _polish(self, flat: FlatPlan) -> None:
        def work(chain: Chain) -> None:
            chain.begin(flat)
            chain.anneal(2 * self._rounds, self._seconds(), _WARM, _COLD)

        crew = Crew(
            [self._chain() for _ in range(self._context.workers)], self._context.should_stop
        )
        crew.run(work)
        self._context.offer(unflatten(self._problem.arrays, crew.leader.best()))

    def _enter(self, chains: Sequence[Chain]) -> None:
        for flat in (chain.best() for chain in chains):
            plan = unflatten(self._problem.arrays, flat)
            if not (verdict := self._context.offer(plan)).feasible:
                self._faulty.append(_Entry(verdict.cost.total, plan, flat.lots))

    def _chain(self) -> Chain:
        return Chain(compiled(self._problem), True, next(self._seeds))

    def _seconds(self) -> float:
        return max(0.8 * self._context.time_left, 1e-3)
