"""What a run has found so far: the best plan, the best bound, and any proof that there is none."""

import copy
import math
import threading

from vmi.checking import Verdict
from vmi.checking.plugin_rules import PluginRules, is_from_plugin
from vmi.errors import figure
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.replanning.changes import TIE, stops_moved
from vmi.pipeline.replanning.keeping import PIN, check_with_pins
from vmi.pipeline.replanning.start import Start
from vmi.results import Cause, Status

_PROOF_TOLERANCE = 1e-6


class Findings:
    """Safe to use from several threads. A checked plan overrules any claim that it disproves."""

    def __init__(self, problem: Problem, start: Start, rules: PluginRules) -> None:
        self._problem, self._start, self._rules = problem, start, rules
        self._barred: Verdict | None = None
        self._lock = threading.RLock()
        self._bounds: dict[str, float] = {}
        self._given_pins: set[str] = set()
        self._last: tuple[Plan, Verdict] | None = None
        self._impossible_by: str | None = None
        self.best: tuple[Plan, Verdict] | None = None
        self.causes: list[Cause] = []
        self.warnings: list[str] = []
        self.figures: dict[str, float] = {}

    @property
    def cost(self) -> float | None:
        """The cost of the best feasible plan."""
        return self.best[1].cost.total if self.best and self.best[1].feasible else None

    @property
    def lower_bound(self) -> float | None:
        with self._lock:
            if not self._bounds or self._impossible_by:
                return None
            return min(max(self._bounds.values()), math.inf if self.cost is None else self.cost)

    @property
    def status(self) -> Status:
        cost, bound = self.cost, self.lower_bound
        if cost is None:
            return "infeasible" if self._impossible_by else "unknown"
        proved = cost == 0 or (bound is not None and cost - bound <= _PROOF_TOLERANCE * cost)
        return "optimal" if proved else "feasible"

    @property
    def relies_on_pins(self) -> bool:
        """Whether a plan that changes the pins might cost less than the lower bound."""
        with self._lock:
            general = [v for source, v in self._bounds.items() if source not in self._given_pins]
            bound = self.lower_bound
        return bool(bound) and max(general, default=0) < (bound or 0) * (1 - TIE)

    @property
    def blames_pins(self) -> bool:
        return any(cause.code == PIN and cause.proved for cause in self.causes)

    def snapshot(self) -> "Findings":
        """A copy that a stage which is still running cannot change."""
        with self._lock:
            twin = copy.copy(self)
            twin._bounds, twin.figures = self._bounds.copy(), self.figures.copy()
            twin.causes, twin.warnings = self.causes.copy(), self.warnings.copy()
        return twin

    def offer(self, plan: Plan) -> Verdict:
        for known in (self.best, self._last):
            if known and known[0] is plan:
                return known[1]
        verdict = check_with_pins(self._problem, plan, self._start.pins)
        keeps_the_model = verdict.feasible
        verdict = self._rules.added_to(verdict, self._problem, plan)
        with self._lock:
            self._last = plan, verdict
            is_cheapest = self._barred is None or verdict.cost.total < self._barred.cost.total
            if keeps_the_model and not verdict.feasible and is_cheapest:
                self._barred = verdict
            if self.best is None or self._beats(plan, verdict, *self.best):
                self.best = plan, verdict
                self._drop_false_claims()
        return verdict

    def offer_bound(self, value: float, source: str, given_pins: bool = False) -> None:
        if math.isfinite(value):
            with self._lock:
                # A stage may hand back the run's own bound, which proves nothing new.
                if self._given_pins and value == self.lower_bound:
                    return
                if given_pins:
                    self._given_pins.add(source)
                self._bounds[source] = max(float(value), self._bounds.get(source, 0.0))
                self._drop_false_claims()

    def rule_out(self, causes: tuple[Cause, ...], source: str, proved: bool) -> None:
        if not all(isinstance(cause, Cause) for cause in causes):
            raise TypeError("each cause must be a vmi.Cause")
        with self._lock:
            if self.blames_pins:
                return
            if any(cause.code == PIN and cause.proved for cause in causes):
                self.causes.clear()  # guesses, made without knowing of the pins
            self.causes += [cause for cause in causes if cause not in self.causes]
            self._impossible_by = self._impossible_by or (source if proved else None)
            self._drop_false_claims()

    def warn(self, message: str) -> None:
        with self._lock:
            if message not in self.warnings:
                self.warnings.append(message)

    def warn_of_barred_plan(self) -> None:
        """Say so if only a plugin's rule stood between the run and a better plan."""
        barred, cost = self._barred, self.cost
        if barred and (cost is None or barred.cost.total < cost * (1 - _PROOF_TOLERANCE)):
            code = next(filter(is_from_plugin, barred.violations)).code
            self.warn(
                f'Plans were discarded for breaking the rule "{code}" of a plugin. A method that '
                "does not steer by that rule may miss good plans."
            )

    def _beats(self, plan: Plan, verdict: Verdict, rival: Plan, rivals: Verdict) -> bool:
        """On a tie, the plan nearer to the start wins, so that nobody is rerouted for nothing."""
        start, own, other = self._start.plan, rank(verdict), rank(rivals)
        is_tie = all(math.isclose(a, b, rel_tol=TIE) for a, b in zip(own, other, strict=True))
        if start is None or not is_tie:
            return own < other
        return stops_moved(start, plan) < stops_moved(start, rival)

    def _drop_false_claims(self) -> None:
        if (cost := self.cost) is None:
            return
        self.causes.clear()
        if self._impossible_by:
            self.warn(f'"{self._impossible_by}" wrongly called the problem impossible.')
            self._impossible_by = None
        for source, bound in list(self._bounds.items()):
            if bound - cost > 10 * _PROOF_TOLERANCE * max(1, cost):
                del self._bounds[source]
                self.warn(
                    f'The bound {figure(bound)} from "{source}" is above the cost of a checked '
                    "plan, so it is not reported."
                )


def rank(verdict: Verdict) -> tuple[float, float]:
    """Lower is better: feasible plans by cost, then the others by how far off they are."""
    faults = sum(1 + math.log1p(v.amount) for v in verdict.violations)
    # Any plan that keeps the pins comes before one that does not.
    return faults + 1e12 * sum(v.code == PIN for v in verdict.violations), verdict.cost.total
