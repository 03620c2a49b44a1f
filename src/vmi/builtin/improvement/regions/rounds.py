"""Rounds of cutting a plan into regions, searching them side by side, and joining them."""

import math
import time

import attrs
import numpy as np

from vmi.builtin.improvement.regions.cutting import Cut, Region
from vmi.builtin.improvement.searching import search_whole, whole_effort
from vmi.builtin.improvement.tasks import Search
from vmi.checking import Verdict
from vmi.model.features import Feature
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.findings import rank
from vmi.plugin import Cluster, Context
from vmi.search.annealing import Effort
from vmi.solvers.executors import slots, spread

# Shares of the stage's effort.
_WHOLE_SHARE = 0.4
_SETTLING_SHARE = 0.04
_MAIN_SHARE = 0.5
_LATER_SHARE = 0.08
# The shares of an annealing that rounds skip: a region never gets the effort that heat repays.
_MAIN_HEAD_START = 0.8
_LATER_HEAD_START = 0.85
_LEAST_FREE_SHARE = 0.3  # of the customers; with fewer, regions can change too little
_WORK_PER_PAUSE = 12  # how much longer a round searches than it takes to cut and join
_WORK_PER_LOOK = 40  # likewise for joining in the middle of a round, to have a plan in hand
_LEAST_ITERATIONS = 1000  # for a region in a later round; fewer seldom beat its start
_IDLE_ROUNDS = 6  # so many in a row without a gain means that the search has stalled


@attrs.frozen
class _Checked:
    plan: Plan
    verdict: Verdict


class Rounds:
    """Each round has other borders. `best` is the best plan of them all."""

    def __init__(
        self,
        problem: Problem,
        context: Context,
        plan: Plan,
        *,
        region_size: int,
        region_routes: float,
        steadiness: float,
    ) -> None:
        self._problem, self._context = problem, context
        self._region_size, self._region_routes = region_size, region_routes
        self._steadiness = steadiness
        self._chance = np.random.default_rng(context.seed)
        self._seconds = context.time_left
        self._cutting = self._joining = 0.0  # the seconds that these took last
        self._played, self._executor = 0, context.executor
        self._region_steadiness = whole_effort(context, steadiness=steadiness).steadiness
        self.share_left = 1.0
        """Of the stage's iterations."""
        self.best = _Checked(plan, context.offer(plan))

    def play(self) -> bool:
        """Returns False if what effort is left would be better spent on the whole problem."""
        context = self._context
        if self._count() < 2:
            return False
        # Regions keep the production as it is, so the whole search has to settle it first.
        produces = Feature.PRODUCTION in self._problem.features
        if not (produces or context.start or context.pins) and self._has_effort_left():
            self._start_afresh()
        if (produces or not self.best.verdict.feasible) and self._has_effort_left():
            self._search_whole(_WHOLE_SHARE * self._left())
        idle = 0
        while idle < _IDLE_ROUNDS and self._has_effort_left():
            before = self.best
            cut = self._cut(before.plan, self._borders(), clean=False)
            if not before.verdict.feasible or cut.free_share < _LEAST_FREE_SHARE:
                return False
            self._round(cut, before, self._later_share(), _LATER_HEAD_START)
            gain = before.verdict.cost.total - self.best.verdict.cost.total
            idle = 0 if gain > 1e-7 * before.verdict.cost.total else idle + 1
        return self.best.verdict.feasible or context.should_stop()

    def _search_whole(self, share: float) -> None:
        effort = whole_effort(self._context, share, steadiness=self._steadiness)
        effort = attrs.evolve(effort, restarts=False)
        self.share_left -= share
        self._keep(search_whole(self._problem, self._context, self.best.plan, effort))

    def _start_afresh(self) -> None:
        """A first plan's routes wander, so few customers would be free if they were kept whole."""
        # Small regions are searched faster; later rounds repair what their borders cost.
        borders = self._borders(finest=True)
        cut = self._cut(self.best.plan, borders, clean=True)
        settled = self._round(cut, self.best, _SETTLING_SHARE, _MAIN_HEAD_START)
        if settled.verdict.feasible and self._has_effort_left():
            cut = self._cut(settled.plan, borders, clean=False)
            self._round(cut, settled, _MAIN_SHARE * self._left(), _MAIN_HEAD_START)

    def _count(self, finest: bool = False) -> int:
        """How many regions to cut. One with too few routes could not fill its vehicles."""
        at_once, routes = self._slots(), self.best.plan.routes
        wanted = math.ceil(len(self._problem.network.customers) / self._region_size)
        most = 2 * wanted
        if routes and self._region_routes:
            periods = len({route.period for route in routes})
            most = min(most, int(len(routes) / periods / self._region_routes))
        wanted = most if finest else wanted
        # Whole waves keep every core busy.
        return min(math.ceil(wanted / at_once) * at_once, most // at_once * at_once or most)

    def _borders(self, finest: bool = False) -> tuple[Cluster, ...]:
        count, seed = max(self._count(finest), 1), int(self._chance.integers(2**31))
        return self._context.run("clustering", "bisection", options={"clusters": count}, seed=seed)

    def _slots(self) -> int:
        context = self._context
        # A counted run must not depend on the size of the cluster.
        return context.workers if context.iterations else slots(self._executor, context.workers)

    def _cut(self, plan: Plan, borders: tuple[Cluster, ...], clean: bool) -> Cut:
        return Cut(self._problem, plan, self._context.pins, borders, clean)

    def _round(self, cut: Cut, start: _Checked, share: float, head_start: float) -> _Checked:
        context, began = self._context, time.monotonic()
        regions = cut.regions(start.verdict.closing_stock, self._chance)
        self._cutting = time.monotonic() - began
        searches = self._searches(regions, share, head_start)
        self.share_left -= share
        self._played += 1
        context.record("region_rounds", self._played)
        plans, looked = [region.plan for region in regions], time.monotonic()
        for number, plan in spread(
            Search.run,
            searches,
            executor=self._executor,
            workers=context.workers,
            should_stop=self._is_time_to_join,
            warn=self._give_up_executor,
        ):
            plans[number] = plan
            is_due = time.monotonic() - looked > _WORK_PER_LOOK * self._joining > 0
            if is_due and context.iterations is None and not self._is_time_to_join():
                self._join(cut, regions, plans)
                looked = time.monotonic()
        return self._join(cut, regions, plans)

    def _give_up_executor(self, warning: str) -> None:
        """Or each later round would wait for it again."""
        self._executor = None
        self._context.warn(warning)

    def _searches(self, regions: list[Region], share: float, head_start: float) -> list[Search]:
        context = self._context
        sizes = np.array([len(region.problem.network.customers) for region in regions])
        rounds = share * (context.iterations or math.inf) * context.workers
        seconds = min(share * self._seconds, self._time_to_search())
        waves = math.ceil(len(regions) / slots(self._executor, context.workers))
        return [
            Search(
                region.problem,
                region.plan,
                region.pins,
                Effort(
                    seconds=seconds / waves,
                    rounds=max(rounds * max(size, 1) / sizes.sum(), 1),
                    workers=1,
                    seed=int(self._chance.integers(2**31)),
                    restarts=False,
                    head_start=head_start,
                    steadiness=self._region_steadiness,
                ),
                due=time.time() + seconds,
            )
            for region, size in zip(regions, sizes.tolist(), strict=True)
        ]

    def _join(self, cut: Cut, regions: list[Region], plans: list[Plan]) -> _Checked:
        began = time.monotonic()
        joined = self._keep(cut.joined(regions, plans))
        self._joining = time.monotonic() - began
        return joined

    def _keep(self, plan: Plan) -> _Checked:
        checked = _Checked(plan, self._context.offer(plan))
        self.best = min(self.best, checked, key=lambda candidate: rank(candidate.verdict))
        return checked

    def _later_share(self) -> float:
        if iterations := self._context.iterations:
            least = _LEAST_ITERATIONS * self._count() / (iterations * self._context.workers)
        else:
            least = _WORK_PER_PAUSE * self._pause() / self._seconds
        share = max(_LATER_SHARE, least)
        return share if self._left() > 1.5 * share else self._left()

    def _left(self) -> float:
        if self._context.iterations is None:
            return self._time_to_search() / self._seconds
        return self.share_left

    def _pause(self) -> float:
        return self._cutting + self._joining

    def _time_to_search(self) -> float:
        """What is left, less time for the plans to come back and be joined."""
        return max(0.99 * self._context.time_left - 2 * self._joining - 0.1, 0)

    def _is_time_to_join(self) -> bool:
        return self._context.should_stop() or self._context.time_left < self._joining

    def _has_effort_left(self) -> bool:
        in_time = self._time_to_search() > 2 * self._pause()
        return in_time and self._left() > 1e-6 and not self._context.should_stop()
