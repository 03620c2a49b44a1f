"""The tabu search of chapter 5."""

import functools
import math
from typing import NamedTuple

import numpy as np

from vmi import Plan, Problem
from vmi.plugin import Context
from vmi_pattern_tabu.choices import Choices
from vmi_pattern_tabu.estimates import estimate
from vmi_pattern_tabu.exchanges import post_process
from vmi_pattern_tabu.memory import Memory
from vmi_pattern_tabu.moves import Move, as_schedules, moves_from, standing
from vmi_pattern_tabu.numerics import least_gain
from vmi_pattern_tabu.options import TabuOptions
from vmi_pattern_tabu.plans import sources_of
from vmi_pattern_tabu.rerouting import Rerouter
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.solutions import Evaluator, Solution

_LONG_LIST = 4  # times the shortlist
_ERROR_KEPT = 0.95  # the share of an estimate's known error that an iteration leaves standing
_MOST_CELLS = 2_000_000  # moves × products × days that one iteration estimates
_OFFER_EVERY = 50  # iterations
_REROUTE_SHARE = 0.1  # of the time left, for routing a best local optimum
_LAST_SHARE = 0.1  # of the time, for routing the best solution once more
_LAST_EFFORT = 10  # times the usual rounds


class Neighbour(NamedTuple):
    value: float
    move: Move
    solution: Solution


class Search:
    """One run, from a plan. `current` is where it stands; `best.cost` is the aspiration level."""

    def __init__(
        self, problem: Problem, context: Context, options: TabuOptions, plan: Plan
    ) -> None:
        self._context, self._options = context, options
        homes = None if options.shared_depots else Choices(problem).homes(sources_of(problem, plan))
        self.evaluator = Evaluator(problem, options.rationing, homes)
        self.memory = Memory(problem, options)
        self._rerouter = Rerouter(self.evaluator, context) if options.rounds_per_stop else None
        self._random = np.random.default_rng(context.seed)
        self.current = self.best = self.evaluator.read(plan)
        schedules = self.current.schedules
        self._standings = [standing(schedules, c) for c in schedules.customer.tolist()]
        self._moves_from = functools.cache(
            functools.partial(moves_from, choices=self.evaluator.choices)
        )
        # By move: how far out its estimate was when last costed in full, and in which iteration.
        self._errors: dict[Move, tuple[float, int]] = {}
        self._offered: Solution | None = None
        self.memory.enter(schedules, self._standings, self.current.cost, is_best=True)

    def run(self) -> Plan:
        """Search until a stopping rule of section 5.7 holds, or the run's limits do."""
        context, memory = self._context, self.memory
        is_timed = self._rerouter is not None and math.isfinite(context.time_left)
        reserve = context.time_left * _LAST_SHARE if is_timed else 0
        last = math.inf if context.iterations is None else context.iterations
        self._reroute()
        while not memory.is_exhausted and memory.iteration <= last:
            if context.should_stop() or context.time_left < reserve or not self.step():
                break
            if memory.iteration % _OFFER_EVERY == 0:
                self._offer()
        if self._rerouter:
            rounds = self._options.rounds_per_stop * _LAST_EFFORT
            self.best = self._rerouter.improve(self.best, rounds, share=0.9, again=True)
        context.record("tabu_iterations", memory.iteration - 1)
        context.record("local_optima", len(memory.index_list))
        return self.evaluator.write(self.best)

    def step(self) -> bool:
        """Move to the best neighbour that is allowed. False if there is none."""
        chosen = self._choose()
        if chosen and not self._improves(chosen) and self.current is self.best:
            if self._reroute():
                chosen = self._choose()
            self._offer()
        if chosen is None:
            return False
        move = chosen.move
        self.current = chosen.solution
        self.memory.forbid_return(self._standings[move.customer], move)
        self._standings[move.customer] = move
        if is_best := self._beats_best(self.current):
            self.best = self.current
        self.memory.enter(self.current.schedules, self._standings, self.current.cost, is_best)
        return True

    def neighbours(self) -> list[Move]:
        """The moves on offer. Until there is a feasible solution, no depot is too far."""
        reach = self._options.depot_reach if self.best.feasible else None
        return [m for now in self._standings for m in self._moves_from(now, depot_reach=reach)]

    def try_move(self, move: Move) -> Neighbour:
        """The solution that the move leads to, and its value under the long-term memory."""
        solution = self.evaluator.apply(self.current, self._schedules(move), move.customer)
        solution = self._post_process(solution, move.customer)
        now = self._standings[move.customer]
        value = self.memory.value(now, move, self.current.cost, solution.cost)
        return Neighbour(value, move, solution)

    def _choose(self) -> Neighbour | None:
        """The best allowed neighbour on the shortlist, which grows while none improves."""
        shortlist = self._options.shortlist or math.inf
        chosen, tried = None, 0
        for move, guess, is_tabu in self._ranked():
            enough = shortlist if chosen and self._improves(chosen) else _LONG_LIST * shortlist
            if (chosen and tried >= enough) or self._context.should_stop():
                break
            if self.memory.has_visited(self._schedules(move)):
                continue
            neighbour, tried = self.try_move(move), tried + 1
            self._errors[move] = neighbour.solution.cost - guess, self.memory.iteration
            is_allowed = not is_tabu or self._beats_best(neighbour.solution)
            is_best = chosen is None or neighbour.value < chosen.value - least_gain(chosen.value)
            if is_allowed and is_best:
                chosen = neighbour
        return chosen

    def _ranked(self) -> list[tuple[Move, float, bool]]:
        """The moves with their estimated cost and whether they are tabu, most promising first."""
        moves, memory, cost = self._sample(self.neighbours()), self.memory, self.current.cost
        guesses = (cost + estimate(self.evaluator, self.current, moves)).tolist() if moves else []
        ranked = []
        for move, guess in zip(moves, guesses, strict=True):
            error, seen = self._errors.get(move, (0.0, 0))
            expected = guess + error * _ERROR_KEPT ** (memory.iteration - seen)
            now = self._standings[move.customer]
            is_tabu = memory.is_tabu(now, move)
            is_hopeless = is_tabu and expected >= self.best.cost
            value = memory.value(now, move, cost, expected)
            ranked.append((is_hopeless, value, (move, guess, is_tabu)))
        return [entry for _, _, entry in sorted(ranked)]

    def _sample(self, moves: list[Move]) -> list[Move]:
        most = max(_MOST_CELLS // max(self.evaluator.stocks.need[:1].size, 1), 1)
        if len(moves) <= most or self._options.shortlist is None:
            return moves
        return [moves[k] for k in self._random.choice(len(moves), most, replace=False)]

    def _post_process(self, solution: Solution, customer: int) -> Solution:
        """Apply the exchanges wherever the customer's delivery has changed, or a rule broke."""
        old, changed = self.current, {}
        was, now = old.schedules.source[customer], solution.schedules.source[customer]
        goods = old.shares.delivered[customer] != solution.shares.delivered[customer]
        differs = goods.any(axis=0) | (was != now)
        for (depot, day), tours in solution.tours.items():
            is_broken = any(not t.feasible and t not in old.tours[depot, day] for t in tours)
            if is_broken or (differs[day] and depot in (was[day], now[day])):
                types, cargo = self.evaluator.fleets[depot], solution.cargo[day]
                changed[depot, day] = post_process(
                    tours, types, day, cargo, self._context.should_stop
                )
        return solution.with_tours(changed)

    def _reroute(self) -> bool:
        """Route the current solution, which is the best, again. Say whether that helped."""
        before = self.current
        if self._rerouter:
            rounds = self._options.rounds_per_stop
            self.current = self.best = self._rerouter.improve(before, rounds, share=_REROUTE_SHARE)
            self.memory.revise(self.current.cost)
        return self.current is not before

    def _offer(self) -> None:
        if self.best is not self._offered and self.best.feasible:
            self._offered = self.best
            self._context.offer(self.evaluator.write(self.best))

    def _improves(self, neighbour: Neighbour) -> bool:
        return neighbour.solution.cost < self.current.cost - least_gain(self.current.cost)

    def _beats_best(self, solution: Solution) -> bool:
        if solution.feasible != self.best.feasible:
            return solution.feasible
        return solution.cost < self.best.cost - least_gain(self.best.cost)

    def _schedules(self, move: Move) -> Schedules:
        return self.current.schedules.adopt(as_schedules([move], self.evaluator.choices), 0)
