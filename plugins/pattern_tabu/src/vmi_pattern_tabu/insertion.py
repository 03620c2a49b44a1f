"""Putting stops into tours: the first routes (section 5.3), and the stops that a move brings."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vmi_pattern_tabu.gaps import Gaps, gaps_of
from vmi_pattern_tabu.numerics import Floats, Ints
from vmi_pattern_tabu.tours import Cargo, Driver, Tour

_FORCED_TRIES = 60  # gaps tried beyond those that may fit
_OPEN_IN_A_HURRY = 25  # tours


def build(
    driver: Driver, stops: Iterable[int], day: int, cargo: Cargo, hurry: Callable[[], bool]
) -> list[Tour]:
    """Tours for the stops, taken in the order in which their windows close.

    Once `hurry()` holds, a stop is offered only the newest tours.
    """
    tours: list[Tour] = []
    for site in sorted(stops, key=lambda site: (driver.closes[site], driver.opens[site])):
        idle = driver.idle(tours, np.flatnonzero(cargo.admits[site]).tolist(), day, cargo)
        own = [tour for tour in tours if cargo.admits[site, tour.vehicle]]
        others = [tour for tour in tours if not cargo.admits[site, tour.vehicle]]
        closed = max(len(own) - _OPEN_IN_A_HURRY, 0) if idle and hurry() else 0
        changed = insert(own[closed:] + idle, site, cargo, _construction_ranks)
        tours = others + own[:closed] + changed
    return tours


def insert(
    tours: Sequence[Tour],
    site: int,
    cargo: Cargo,
    ranks: Callable[[Sequence[Tour], Gaps, int], Ints] | None = None,
) -> list[Tour]:
    """The tours in use once `site` is in the cheapest gap that breaks no rule, or breaks least.

    `tours` include the idle ones that may be started. Gaps of lower rank come before cheaper ones.
    """
    if not tours:
        return []
    gaps = gaps_of(tours)
    cost, fits = gaps.price_cargo(tours[0].driver, np.array([[site]]), cargo)
    rank = ranks(tours, gaps, site) if ranks else np.zeros_like(gaps.tour)
    no_road = cost[0] >= tours[0].driver.penalty / 2
    order = np.lexsort((cost[0], rank, no_road, ~fits[0]))[: fits.sum() + _FORCED_TRIES]
    number, longer = _first_feasible(tours, gaps, order, site, cargo)
    changed = [*tours[:number], longer, *tours[number + 1 :]]
    return [tour for tour in changed if len(tour.sites) > 1]


def _first_feasible(
    tours: Sequence[Tour], gaps: Gaps, order: Ints, site: int, cargo: Cargo
) -> tuple[int, Tour]:
    tried = []
    for gap in order.tolist():
        number = int(gaps.tour[gap])
        longer = tours[number].along(gaps.fill(gap, tours[number].sites, [site]), cargo)
        if longer.feasible:
            return number, longer
        tried.append((number, longer))
    return min(tried, key=lambda trial: trial[1].cost - tours[trial[0]].cost)


def _construction_ranks(tours: Sequence[Tour], gaps: Gaps, site: int) -> Ints:
    """Step 3.4: a trip that passes near, a new vehicle, the first vehicle back, any other trip."""
    distance: Floats = tours[0].driver.distances
    depot = np.array([tour.sites[0] for tour in tours])[gaps.tour]
    is_idle = np.array([len(tour.sites) == 1 for tour in tours])[gaps.tour]
    detour = distance[gaps.tail, site] + distance[site, gaps.head] - distance[gaps.tail, gaps.head]
    by_return = gaps.leave.argsort(kind="stable").argsort()
    return np.select(
        [is_idle, gaps.is_opening, detour <= distance[depot, site]],
        [1, 2 + by_return, 0],
        default=2 + len(by_return),
    )
