"""The routing stage `pyvrp`."""

from collections import defaultdict
from collections.abc import Sequence

import attrs

from vmi.checking import check
from vmi.model.plan import Plan, Route
from vmi.model.problem import Problem
from vmi.plugin import Allocation, Context, Delivery, features_except, option, stage

_SMALL_PORTION = 0.25


@attrs.frozen
class PyVrpOptions:
    patience: int | None = option(
        None, "Rounds without progress that end a period's search; default by its size.", minimum=1
    )


@stage("routing", "pyvrp", features=features_except(), options=PyVrpOptions, honours_pins=True)
def route_with_pyvrp(
    problem: Problem, allocation: Allocation, context: Context, options: PyVrpOptions
) -> Plan:
    """Route each period's deliveries with PyVRP, dividing them where that is allowed and needed.

    Quantities and periods are kept. Where they cannot be routed, the plan is the closest found.
    """
    by_period: dict[int, list[Delivery]] = defaultdict(list)
    for delivery in context.pins.left_to_route(allocation.deliveries):
        by_period[delivery.period - 1].append(delivery)
    routes, problem = list(context.pins.routes), context.pins.spare_fleet(problem)
    unrouted = sum(map(len, by_period.values()))
    # Small periods stall early, and leave their time to the large ones.
    for deliveries in sorted(by_period.values(), key=len):
        spare = 1 - len(deliveries) / unrouted
        reserve = context.time_left * spare if context.time_left < float("inf") else 0
        routes += _route_period(problem, deliveries, context, options, reserve)
        unrouted -= len(deliveries)
    routes.sort(key=lambda route: route.period)
    return Plan(routes=routes, production=allocation.production)


def _route_period(
    problem: Problem,
    deliveries: Sequence[Delivery],
    context: Context,
    options: PyVrpOptions,
    reserve: float,
) -> list[Route]:
    """Try each way to pose the period until one keeps the rules; leave `reserve` seconds."""
    from vmi.solvers.vrp.drops import Packer
    from vmi.solvers.vrp.encoding import Encoding
    from vmi.solvers.vrp.search import search

    period, attempts = deliveries[0].period - 1, _attempts(problem)
    tried: list[tuple[int, list[Route]]] = []
    for portion, cautious in attempts:
        drops = Packer(problem, period, context, portion).pack(deliveries)
        if not drops:
            return []
        is_last = len(tried) + 1 == len(attempts)
        give_up = reserve if is_last else (context.time_left + reserve) / 2

        def stop(rounds: int, feasible: bool, give_up: float = give_up) -> bool:
            if context.iterations is not None:
                return rounds >= context.iterations or context.should_stop()
            return context.should_stop() or context.time_left <= (reserve if feasible else give_up)

        encoding = Encoding(problem.arrays, period, drops, cautious)
        patience = options.patience or min(20_000, 100 + 4 * len(drops) ** 2)
        routes = encoding.routes(search(encoding.data, context.seed, patience, stop))
        # Checking costs as much as a whole plan's check, so only do it if there will be a choice.
        has_rival = bool(tried) or not (is_last or context.should_stop())
        tried.append((_faults(problem, routes) if has_rival else 0, routes))
        if not tried[-1][0] or context.should_stop():
            break
    return min(tried, key=lambda attempt: attempt[0])[1]


def _attempts(problem: Problem) -> list[tuple[float, bool]]:
    """Pairs of the largest share of a load that a drop may be, and `Encoding`'s `cautious`."""
    network = problem.network
    loading_delays = any(depot.service_time_per_unit for depot in network.depots) and any(
        customer.window for customer in network.customers
    )
    portions = (1, _SMALL_PORTION) if problem.rules.split_deliveries else (1,)
    cautions = (True, False) if loading_delays else (False,)
    return [(portion, cautious) for portion in portions for cautious in cautions]


def _faults(problem: Problem, routes: list[Route]) -> int:
    violations = check(problem, Plan(routes=routes), briefly=True).violations
    return sum(violation.route is not None for violation in violations)
