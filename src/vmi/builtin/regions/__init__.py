"""Searching side by side: in the regions of a large problem, or all over a cluster."""

from vmi.builtin.regions.borders import bisect
from vmi.builtin.regions.independent import search_independently
from vmi.builtin.regions.rounds import search_regions
from vmi.model.problem import Problem
from vmi.plugin import Context, Feature

STAGES = (bisect, search_regions, search_independently)

_LARGE = 1000  # customers


def wider_search(problem: Problem, context: Context) -> str | None:
    """The improvement stage that serves this run better than one joint search, if any does."""
    # Regions cannot move production, which costs more than searching side by side gains.
    if len(problem.network.customers) >= _LARGE and Feature.PRODUCTION not in problem.features:
        return search_regions.name
    return None if context.executor is None else search_independently.name
