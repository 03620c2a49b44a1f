"""The stages that the compiled search serves: a first allocation, routing, and the joint search."""

from collections.abc import Sequence

import attrs
import numpy as np

from vmi.builtin.regions import wider_search
from vmi.builtin.searching import STEADINESS, best_of, search_whole, whole_effort, with_pins_kept
from vmi.model.arrays import Flags
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import trusted
from vmi.plugin import (
    Allocation,
    Cluster,
    Context,
    Delivery,
    Router,
    features_except,
    option,
    stage,
)
from vmi.search._engine import Chain
from vmi.search.crew import Crew
from vmi.search.flat_plans import flatten_plan, unflatten
from vmi.search.instance import compiled, restricted
from vmi.solvers.mip.pool import warm_up

_WORTH_A_SOLVER = 2.0  # seconds
_MANY_CUSTOMERS, _COOL = 500, 0.75  # a single quick annealing of so many skips this share


@stage("allocation", "labelling", features=features_except(), honours_pins=True)
def allocate_by_labelling(
    problem: Problem, context: Context, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Schedule one customer after another, each around the trips of those before it.

    A cluster's depot and vehicle type, where it names them, bind its customers. A run's start
    is kept, but for the customers that it leaves in trouble.
    """
    if clusters and not any(cluster.depot or cluster.vehicle for cluster in clusters):
        context.warn(
            'The clusters name no depot or vehicle, so the allocation "labelling" had no use for '
            'them. The allocation "lot-sizing" plans by regions.'
        )
    allows = _access_within(problem, clusters)
    is_free = np.array_equal(allows, problem.arrays.customers.allows)
    arrays, pins = problem.arrays, context.pins
    instance = compiled(problem, pins) if is_free else restricted(problem, pins, allows)
    chain, start = Chain(instance, True, context.seed), context.start or Plan()
    flat = flatten_plan(arrays, start, pins)
    Crew([chain], lambda: context.must_stop).run(lambda chain: chain.begin(flat))
    plan = unflatten(arrays, chain.best(), pins)
    context.offer(plan)
    homes = dict(zip(arrays.vehicles.ids, arrays.vehicles.depot.tolist(), strict=True))
    deliveries = [
        trusted(
            Delivery,
            period=route.period,
            customer=stop.customer,
            deliver=stop.deliver,
            depot=arrays.depots.ids[homes[route.vehicle]],
        )
        for route in plan.routes
        for trip in route.trips
        for stop in trip.stops
    ]
    return trusted(Allocation, deliveries=deliveries, production=plan.production)


def _access_within(problem: Problem, clusters: Sequence[Cluster]) -> Flags:
    arrays = problem.arrays
    meant = np.zeros_like(arrays.customers.allows)
    for cluster in clusters:
        suits = [
            cluster.vehicle in (None, id) and cluster.depot in (None, arrays.depots.ids[depot])
            for id, depot in zip(arrays.vehicles.ids, arrays.vehicles.depot, strict=True)
        ]
        meant[[arrays.customers.index[id] for id in cluster.customers]] |= np.array(suits, bool)
    meant &= arrays.customers.allows
    return np.where(meant.any(axis=1, keepdims=True), meant, arrays.customers.allows)


@attrs.frozen
class RoutingOptions:
    rounds_per_stop: int = option(500, "Rounds of search for each delivery, at most.", minimum=0)


@stage(
    "routing", "annealing", features=features_except(), options=RoutingOptions, honours_pins=True
)
def route_by_annealing(
    problem: Problem,
    context: Context,
    options: RoutingOptions,
    allocation: Allocation,
) -> Plan:
    """Route the deliveries of all periods with the compiled search, keeping their quantities."""
    known = context.best_plan  # its order is as good a start as any
    routing = Router(problem, context.pins).route(
        allocation.deliveries,
        rounds=min(
            options.rounds_per_stop * len(allocation.deliveries), context.iterations or 2**62
        ),
        seed=context.seed,
        start=known.routes if known else (),
        seconds=max(0.9 * context.time_left, 1e-3),
        should_stop=context.should_stop,
    )
    return trusted(Plan, routes=routing.routes, production=allocation.production)


@attrs.frozen
class SearchOptions:
    restarts: bool = option(True, "Anneal again while there is time and the results still differ.")
    steadiness: float = option(
        STEADINESS,
        "With a start: the saving worth moving a stop for, in drives to a near neighbour.",
        minimum=0,
    )


@stage(
    "improvement",
    "joint-search",
    features=features_except(),
    options=SearchOptions,
    honours_pins=True,
)
def search_jointly(
    problem: Problem, context: Context, options: SearchOptions, plan: Plan | None = None
) -> Plan:
    """Anneal visits, quantities, production and routes together, compiled and on all workers."""
    if options.restarts and context.time_left > _WORTH_A_SOLVER:
        warm_up()  # a MIP usually follows, with too little time to wait for its process
    if options.restarts and (wider := wider_search(problem, context)):
        return context.run("improvement", wider, plan=plan)
    effort = attrs.evolve(whole_effort(context, 1, options.steadiness), restarts=options.restarts)
    if not options.restarts and len(problem.network.customers) >= _MANY_CUSTOMERS:
        effort = attrs.evolve(effort, cooling=(max(effort.cooling[0], _COOL), 1))
    if effort.steadiness is None:
        return search_whole(problem, context, with_pins_kept(context, plan), effort)
    # The stops to keep are the user's, and not those that a hasty mending has added.
    return best_of(context, search_whole(problem, context, context.start, effort), plan)
