"""Searches that use more than one chain's reach: regions of a large problem, and a cluster."""

from vmi.builtin.regions.borders import bisect
from vmi.builtin.regions.independent import search_independently
from vmi.builtin.regions.rounds import search_regions
from vmi.model.problem import Problem
from vmi.plugin import Context

STAGES = (bisect, search_regions, search_independently)

_LARGE = 1000  # customers


def wider_search(problem: Problem, context: Context) -> str | None:
    """The improvement stage that serves this run better than one joint search, if any does."""
    if len(problem.network.customers) >= _LARGE:
        return search_regions.name
    return None if context.executor is None else search_independently.name
