"""One search, in a form that can travel to another thread or machine."""

import threading
import time

import attrs

from vmi.model.pins import Pins
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import changed
from vmi.search.annealing import Campaign, Effort

_LEAST_SHARE = 0.5  # of its time, that a search keeps however wrong its machine's clock is


@attrs.frozen
class Search:
    problem: Problem
    start: Plan | None
    pins: Pins
    effort: Effort
    due: float
    """The `time.time()` at which the plan is wanted. A search that starts late cools faster."""

    def run(self, cancel: threading.Event) -> Plan:
        allowed = self.effort.seconds
        seconds = min(max(self.due - time.time(), _LEAST_SHARE * allowed), allowed)
        effort = attrs.evolve(self.effort, seconds=seconds)
        problem = changed(self.problem)  # so that its cached matrices go when this search ends
        return Campaign(problem, effort, cancel.is_set, None, self.pins).run(self.start)
