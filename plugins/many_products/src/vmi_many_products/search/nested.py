"""Nested partitioning (section 3.5) for one customer.

A region is all schedules that can be reached from a given one by emptying moveable days. It has
a subregion for each day that could be emptied next, and is a singleton when there is none.
"""

import math
from collections.abc import Callable, Sequence
from random import Random

from vmi_many_products.options import NestedOptions
from vmi_many_products.search.climbing import climb, fewest_days
from vmi_many_products.search.schedule import Schedule

_FEWEST_SINGLETONS = 4  # the stopping rule reads the best three and the worst


def partition(
    whole: Schedule, random: Random, should_stop: Callable[[], bool], options: NestedOptions
) -> Schedule:
    """The schedule with the fewest delivery days of all that are sampled."""

    def sample(regions: Sequence[Schedule]) -> Schedule:
        best = climb(random.choice(regions), random)
        for _ in range(options.samples - 1):
            if should_stop():
                break
            best = fewest_days(best, climb(random.choice(regions), random))
        return best

    best, top = climb(whole, random), _subregions(whole)
    region = whole
    surrounding: list[Schedule] = []
    singletons: list[int] = []
    for _ in range(options.max_steps if top else 0):
        parts = list(top) if region is whole else _subregions(region)
        random.shuffle(parts)  # so that ties fall at random
        sampled = [(sample([part]), part) for part in parts if not should_stop()]
        if not sampled:
            break
        found, promising = min(sampled, key=lambda pair: pair[0].delivery_days)
        if region is whole:
            surrounding = [part for part in top if part is not promising]
        elif surrounding and (outside := sample(surrounding)).delivery_days < found.delivery_days:
            found, promising = outside, whole
        best, region = fewest_days(best, found), promising
        if not region.moveable:
            singletons.append(region.delivery_days)
            if is_near_best(singletons, options):
                break
            region = whole
    return best


def is_near_best(singletons: Sequence[int], options: NestedOptions) -> bool:
    """The cardinal stopping rule (3.2), with its limits where the values tie."""
    if len(singletons) < _FEWEST_SINGLETONS:
        return False
    first, second, third, *_, worst = sorted(singletons)
    if first == second or second == third < worst:
        return True
    if third == worst:
        return False
    chi = (worst - third) / (third - second) / math.log(len(singletons))
    # (3.2) in logarithms, since its power overflows when chi is large.
    return options.tolerance > 0 and (
        math.log1p((second - first) / options.tolerance) <= -chi * math.log(1 - options.confidence)
    )


def _subregions(region: Schedule) -> list[Schedule]:
    return list(filter(None, map(region.without, region.moveable)))
