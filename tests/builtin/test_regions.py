import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest

import vmi
from vmi.builtin.improvement import joint_search
from vmi.plugin import Feature, Method, Step, hookimpl, stage
from vmi.testing import feasible_problem


@pytest.fixture(scope="module")
def tanks():
    problem = vmi.generate("tanks", options={"customers": 150, "periods": 6})
    small = attrs.evolve(problem.vehicles[0], capacity=5_000, count=30)
    return attrs.evolve(problem, vehicles=[small])


def in_regions(problem, size=50, routes=0, **arguments):
    arguments = {"iterations": 1500, "workers": 1, **arguments}
    steps = [Step("improvement", "regions", options={"region_size": size, "region_routes": routes})]
    if (given := arguments.pop("given", None)) is not None:
        source = stage("routing", "given", features=Feature)(lambda: given)
        steps, arguments["plugins"] = [Step("routing", "given"), *steps], [source]
    return vmi.solve(problem, Method(name="cut", summary="", steps=steps), **arguments)


def clusters_of(problem, seed, **options):
    found = []
    look = stage("improvement", "look", features=Feature)(lambda clusters: found.extend(clusters))
    steps = [Step("clustering", "bisection", options=options), Step("improvement", "look")]
    method = Method(name="look", summary="", steps=steps)
    vmi.solve(problem, method, seed=seed, iterations=1, plugins=[look], cancel=Stop(found))
    return [set(cluster.customers) for cluster in found]


class Stop(threading.Event):
    """Set once the list has anything in it."""

    def __init__(self, found):
        super().__init__()
        self.is_set = lambda: bool(found)


def test_bisection_gives_equal_groups_whose_borders_the_seed_moves(tanks):
    groups = clusters_of(tanks, 1, clusters=7)
    assert sorted(map(len, groups)) == [21] * 4 + [22] * 3
    assert set().union(*groups) == set(tanks.arrays.customers.ids)
    assert groups == clusters_of(tanks, 1, clusters=7) != clusters_of(tanks, 2, clusters=7)


@pytest.mark.parametrize("seed", range(60))
def test_it_never_spoils_a_plan_whatever_the_features(seed):
    problem, plan = feasible_problem(seed)
    result = in_regions(problem, size=2, given=plan, iterations=200)
    assert result.feasible
    assert result.warnings == ()
    assert result.cost.total <= vmi.check(problem, plan).cost.total


def test_regions_come_close_to_the_whole_search(tanks):
    result = in_regions(tanks, iterations=20_000)
    whole = in_regions(tanks, size=150, iterations=4000)
    assert result.figures["region_rounds"] > 3
    assert "region_rounds" not in whole.figures
    assert result.cost.total < 1.05 * whole.cost.total


def test_an_executor_changes_nothing_in_a_counted_run(tanks):
    with ThreadPoolExecutor(3) as pool:
        assert in_regions(tanks, executor=pool).plan == in_regions(tanks).plan


def test_a_fleet_too_small_to_share_is_searched_whole():
    problem = vmi.generate("tanks", options={"customers": 40, "periods": 4})
    lone = attrs.evolve(problem.vehicles[0], count=1, capacity=None)
    result = in_regions(attrs.evolve(problem, vehicles=[lone]), size=5)
    assert result.feasible


def test_a_plan_of_few_long_routes_is_searched_whole(tanks):
    huge = attrs.evolve(tanks, vehicles=[attrs.evolve(tanks.vehicles[0], capacity=None)])
    for problem, is_cut in ((tanks, True), (huge, False)):
        plan = in_regions(problem, size=150, iterations=200).plan
        result = in_regions(problem, routes=2, given=plan, iterations=100)
        assert ("region_rounds" in result.figures) == is_cut


def test_pins_and_kept_periods_are_carried_into_the_regions(tanks):
    plan = in_regions(tanks, iterations=200).plan
    routes = list(plan.routes)
    routes[-1] = held = attrs.evolve(routes[-1], pinned=True)
    stops = [attrs.evolve(stop, pinned=True) for stop in routes[-4].trips[0].stops]
    routes[-4] = attrs.evolve(routes[-4], trips=[vmi.Trip(stops=stops)])
    start = vmi.Plan(routes=routes)
    result = in_regions(tanks, start=start, keep_periods=2, iterations=6000)
    assert result.figures["region_rounds"] == 2
    assert result.cost.total < vmi.check(tanks, start).cost.total
    assert held in result.plan.routes
    assert {r for r in result.plan.routes if r.period <= 2} == {r for r in routes if r.period <= 2}
    same_day = [r for r in result.plan.routes if r.period == routes[-4].period]
    assert set(stops) <= {stop for r in same_day for trip in r.trips for stop in trip.stops}


def test_auto_cuts_only_large_problems(tanks, monkeypatch):
    run = {"iterations": 100, "workers": 1, "options": {"regions.region_size": 50}}
    assert "region_rounds" not in vmi.solve(tanks, **run).figures
    monkeypatch.setattr(joint_search, "_LARGE", 150)
    assert "region_rounds" in vmi.solve(tanks, **run).figures


def test_the_joint_search_hands_its_steadiness_on_to_the_regions(tanks, monkeypatch):
    seen = {}

    class Watch:
        @hookimpl(wrapper=True)
        def vmi_improve(self, stage, options):
            seen[stage.name] = options.steadiness
            return (yield)

    monkeypatch.setattr(joint_search, "_LARGE", 150)
    method = Method(name="search", summary="", steps=[Step("improvement", "joint-search")])
    options = {"joint-search.steadiness": 2}
    vmi.solve(tanks, method, iterations=100, workers=1, options=options, plugins=[Watch()])
    assert seen == {"joint-search": 2, "regions": 2}
