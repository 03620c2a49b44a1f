"""Hill climbing (section 3.3) and iterated local search (section 3.4) for one customer."""

from collections.abc import Callable
from random import Random

from vmi_many_products.search.schedule import Schedule


def fewest_days(*schedules: Schedule) -> Schedule:
    """The first of those with the fewest delivery days."""
    return min(schedules, key=lambda schedule: schedule.delivery_days)


def climb(schedule: Schedule, random: Random) -> Schedule:
    """Empty moveable days in random order until there is none. Idle last moves are undone."""
    best = schedule
    while schedule.moveable:
        schedule = schedule.without(random.choice(schedule.moveable)) or schedule
        best = fewest_days(best, schedule)
    return best


def iterate(schedule: Schedule, random: Random, should_stop: Callable[[], bool]) -> Schedule:
    """Merge, then climb and shift in turn until no shift is left. Each is tried once."""
    best = schedule = climb(_merge(schedule), random)
    shifts = [(day, step) for day in range(len(schedule.counts)) for step in (-1, 1)]
    random.shuffle(shifts)
    for day, step in shifts:
        if should_stop():
            break
        if shifted := schedule.reopened().thinned(day, step):
            schedule = climb(shifted, random)
            best = fewest_days(best, schedule)
    return best


def _merge(schedule: Schedule) -> Schedule:
    """Empty each day, however busy, whose orders can all join the delivery days beside it."""
    for day in range(len(schedule.counts)):
        schedule = fewest_days(schedule, schedule.without(day) or schedule).reopened()
    return schedule
