"""The compiled search plans around held routes, pinned quantities and kept periods."""

import random

import attrs
import pytest

import vmi
from vmi.model.pins import Pins
from vmi.plugin import Method, Step
from vmi.search.flat_plans import flatten_plan
from vmi.testing import feasible_problem

SEARCH = Method(
    name="search",
    summary="The compiled stages alone.",
    steps=[
        Step("allocation", "labelling"),
        Step("routing", "annealing"),
        Step("improvement", "joint-search"),
    ],
)


def only_pins(plan, kept, chance):
    """The kept periods, and some of the later routes and stops, pinned. All else is dropped."""
    routes = []
    for route in plan.routes:
        if route.period <= kept:
            routes.append(route)
        elif chance.random() < 0.25:
            routes.append(attrs.evolve(route, pinned=True))
        elif chance.random() < 0.4:
            first, *others = route.trips
            stops = [attrs.evolve(first.stops[0], pinned=True), *first.stops[1:]]
            routes.append(attrs.evolve(route, trips=[vmi.Trip(stops=stops), *others]))
    return vmi.Plan(routes=routes, production=[x for x in plan.production if x.period <= kept])


def replanned(seed):
    problem, _ = feasible_problem(seed)
    first = vmi.solve(problem, SEARCH, iterations=1500, workers=1)
    # With splits, dropping a route could change the total that another stop pins.
    if not first.feasible or problem.rules.split_deliveries:
        return None
    chance = random.Random(seed)
    kept = chance.randrange(problem.horizon.periods)
    start = only_pins(first.plan, kept, chance)
    return first, vmi.solve(
        problem, SEARCH, iterations=1500, workers=1, seed=2, start=start, keep_periods=kept
    )


def test_what_was_dropped_around_the_pins_is_nearly_always_planned_as_well_again():
    pairs = [pair for seed in range(90) if (pair := replanned(seed))]
    as_good = [b.feasible and b.cost.total <= 1.02 * a.cost.total + 1e-6 for a, b in pairs]
    assert len(pairs) > 35
    assert sum(as_good) >= 0.95 * len(pairs)
    assert not any(v.code == "pin" for _, again in pairs for v in again.verdict.violations)


@pytest.mark.parametrize("quantity", [0, 7, 40])
def test_a_pinned_quantity_is_delivered_exactly_and_the_rest_adapts(quantity):
    problem = vmi.generate("tanks", options={"customers": 8, "periods": 6})
    tank = max(problem.network.customers, key=lambda c: c.stock["fuel"].initial).id
    start = vmi.Plan(pins=[vmi.Pin(period=2, customer=tank, deliver={"fuel": quantity})])
    result = vmi.solve(problem, SEARCH, iterations=1000, workers=1, start=start)
    stops = [s for r in result.plan.routes if r.period == 2 for t in r.trips for s in t.stops]
    assert result.feasible
    assert sum(s.deliver.get("fuel", 0) for s in stops if s.customer == tank) == quantity


def test_a_copy_of_a_held_route_that_is_off_by_rounding_is_not_driven_twice():
    def route(litres):
        stop = vmi.Stop(customer="tank-1", deliver={"fuel": litres})
        return vmi.Route(period=1, vehicle="tanker", trips=[vmi.Trip(stops=[stop])])

    problem = vmi.generate("tanks", options={"customers": 1, "periods": 1})
    flat = flatten_plan(
        problem.arrays, vmi.Plan(routes=[route(500.0001)]), Pins(routes=[route(500)])
    )
    assert (len(flat.routes), flat.drops) == (1, [(0, 0, 500)])
