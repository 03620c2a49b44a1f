"""A plugin for vmi: a clustering stage, a method, a hook wrapper and a rule."""

import math
from collections.abc import Generator, Iterator, Sequence

import attrs

import vmi
from vmi.plugin import Cluster, Context, Declaration, Method, Step, features_except, option, stage


@attrs.frozen
class SweepOptions:
    sector_size: int = option(4, "The most customers in a sector.", minimum=1)


@stage("clustering", "sweep", features=features_except(), options=SweepOptions)
def sweep(problem: vmi.Problem, options: SweepOptions) -> list[Cluster]:
    """Cut the customers into sectors, by their bearing from the first depot."""
    places = problem.arrays.roads.coordinates  # a row for each site, the depots first
    if places is None:
        raise vmi.InputError('"sweep" needs coordinates. Give them, or use "k-means".', "network")
    offsets = places[problem.arrays.customers.site] - places[0]
    bearings = [math.atan2(y, x) for x, y in offsets]
    ids = [id for _, id in sorted(zip(bearings, problem.arrays.customers.ids, strict=True))]
    size = options.sector_size
    return [Cluster(customers=ids[first : first + size]) for first in range(0, len(ids), size)]


SECTORS = Method(
    name="sectors",
    summary="Plan deliveries sector by sector, then route them.",
    steps=[
        Step("clustering", "sweep"),
        Step("allocation", "lot-sizing", share=6),
        Step("routing", "annealing", share=3),
    ],
)


@vmi.hookimpl
def vmi_declare() -> list[Declaration]:
    return [sweep, SECTORS]


@vmi.hookimpl(wrapper=True)
def vmi_cluster(context: Context) -> Generator[None, Sequence[Cluster], Sequence[Cluster]]:
    """Report how many clusters were made, by whichever stage."""
    clusters = yield
    context.record("clusters", len(clusters))
    return clusters


@vmi.hookimpl
def vmi_check(problem: vmi.Problem, plan: vmi.Plan) -> Iterator[vmi.Violation]:
    """No trip has more stops than the `max_stops` in the problem's extras."""
    most = problem.extras.get("max_stops")
    if most is None:
        return
    if type(most) is not int or most < 1:
        raise vmi.InputError(f"expected a whole number from 1, not {most!r}.", "extras.max_stops")
    for index, route in enumerate(plan.routes):
        for trip in route.trips:
            if (stops := len(trip.stops)) > most:
                yield vmi.Violation(
                    code="example.max_stops",
                    message=f"Route {index + 1} has a trip of {stops} stops; {most} is the most.",
                    amount=stops - most,
                    period=route.period,
                    route=index,
                )
