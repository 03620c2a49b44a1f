import random
from itertools import pairwise, permutations

import pytest

import vmi
from vmi.plugin import Allocation, Cluster, Delivery, Method, Step, features_except, stage
from vmi_temperature_zones import salesman


def network(demands, seed=1, split=False, **vehicle):
    chance, sites = random.Random(seed), range(len(demands) + 1)
    return vmi.Problem(
        horizon={"periods": 1},
        products=[{"id": "p", "divisible": True}],
        network={
            "depots": [{"id": "0"}],
            "customers": [
                {"id": str(n), "stock": {"p": {"demand": q}}} for n, q in enumerate(demands, 1)
            ],
            "travel": {
                "distances": [[chance.randint(1, 99) * (a != b) for b in sites] for a in sites]
            },
        },
        vehicles=[{"id": "van", **vehicle}],
        rules={"split_deliveries": split},
    )


def route(problem, clusters=None, **options):
    """Deliver the demand: by the given clusters, or else by the location stage's."""
    seen = []

    @stage("allocation", "demand", features=features_except())
    def demand():
        deliveries = [
            Delivery(period=1, customer=c.id, deliver={"p": c.stock["p"].demand})
            for c in problem.network.customers
        ]
        return Allocation(deliveries=deliveries)

    @stage("clustering", "given", features=features_except())
    def given(clusters=None, allocation=None):
        seen.extend(clusters or groups)
        return seen

    groups = [Cluster(customers=list(ids)) for ids in clusters or ()]
    steps = [
        Step("allocation", "demand"),
        Step("clustering", "given"),
        Step("routing", "exact-tours"),
    ]
    if clusters is None:
        steps.insert(1, Step("clustering", "vehicle-location"))
    method = Method(name="route", summary="", steps=steps)
    result = vmi.solve(problem, method, plugins=[demand, given], iterations=500, options=options)
    assert result.feasible and not result.warnings
    return result, [[int(id) for id in cluster.customers] for cluster in seen]


def shortest_by_brute_force(problem):
    distance = problem.network.travel.distances
    return min(
        sum(distance[a][b] for a, b in pairwise((0, *order, 0)))
        for order in permutations(range(1, len(distance)))
    )


@pytest.mark.parametrize("most_for_table", [13, 0], ids=["recursion", "mip"])
@pytest.mark.parametrize("stops", range(1, 8))
def test_a_tour_matches_brute_force_on_asymmetric_roads(stops, most_for_table, monkeypatch):
    monkeypatch.setattr(salesman, "_MOST_FOR_RECURSION", most_for_table)
    for seed in range(3):
        problem = network([1] * stops, seed)
        result, _ = route(problem, ["1234567"[:stops]])
        assert result.cost.travel == shortest_by_brute_force(problem)


def test_the_two_exact_ways_agree_on_a_long_tour(monkeypatch):
    problem, everyone = network([1] * 15), [[str(n) for n in range(1, 16)]]
    by_mip = route(problem, everyone)[0].cost.total
    monkeypatch.setattr(salesman, "_MOST_FOR_RECURSION", 15)
    assert route(problem, everyone)[0].cost.total == by_mip


def stores_by_trip(result):
    trips = [trip for route in result.plan.routes for trip in route.trips]
    return sorted("".join(sorted(stop.customer for stop in trip.stops)) for trip in trips)


def test_clusters_are_kept_divided_when_too_large_and_completed():
    result, _ = route(network([4, 4, 7, 7, 1], capacity=10), ["12", "34"])
    assert stores_by_trip(result) == ["12", "3", "4", "5"]


def test_a_store_in_two_clusters_is_shared_only_where_that_is_allowed():
    shared, _ = route(network([7, 6, 7], split=True, capacity=10), ["12", "23"])
    whole, _ = route(network([4, 6, 7], capacity=10), ["12", "23"])
    assert (stores_by_trip(shared), stores_by_trip(whole)) == (["12", "23"], ["12", "3"])


def test_clusters_that_need_too_many_vehicles_are_loaded_anew():
    result, _ = route(network([4, 4], capacity=10, count=1), ["1", "2"])
    assert stores_by_trip(result) == ["12"]
    assert result.figures["periods_loaded_by_pyvrp"] == 1


def test_an_oversized_delivery_goes_in_full_loads_on_as_few_vehicles_as_may_be():
    result, _ = route(network([25, 5], split=True, capacity=10, max_trips=3, fixed_cost=900))
    assert (stores_by_trip(result), len(result.plan.routes)) == (["1", "1", "12"], 1)


def partitions(items):
    if not items:
        yield []
    for rest in partitions(items[1:]) if items else ():
        yield [[items[0]], *rest]
        for n in range(len(rest)):
            yield [*rest[:n], [items[0], *rest[n]], *rest[n + 1 :]]


@pytest.mark.parametrize("by_loads", [True, False], ids=["by loads", "as printed"])
@pytest.mark.parametrize("seed", range(4))
def test_the_location_model_matches_brute_force(seed, by_loads, monkeypatch):
    if not by_loads:
        monkeypatch.setattr("vmi_temperature_zones.location_model._MOST_LOADS", 0)
    demands = random.Random(seed).choices([2, 3, 4, 5], k=7)
    problem = network(demands, seed, capacity=10, fixed_cost=50)
    d = problem.network.travel.distances

    def insertion(s, j):
        return min(d[0][j] + d[j][s] - d[0][s], d[s][j] + d[j][0] - d[s][0])

    def cost(loads):
        return sum(
            min(50 + d[0][s] + d[s][0] + sum(insertion(s, j) for j in load) for s in load)
            for load in loads
        )

    best = min(
        cost(loads)
        for loads in partitions(list(range(1, 8)))
        if all(sum(demands[n - 1] for n in load) <= 10 for load in loads)
    )
    assert cost(route(problem)[1]) == best


def test_shared_orders_save_vehicles():
    problem = network([6] * 5, split=True, capacity=10, fixed_cost=900)
    assert len(route(problem)[0].plan.routes) == 3
    assert len(route(problem, share_orders=False)[0].plan.routes) == 5


def test_regions_and_seeds_from_k_means_serve_every_store_once():
    _, loads = route(network([1] * 48, capacity=9, fixed_cost=900), region_size=24, passes=1)
    assert sorted(n for load in loads for n in load) == list(range(1, 49))
    assert max(map(len, loads)) <= 9 and len(loads) <= 7


@pytest.mark.parametrize(("last", "count"), [(1, 1), (101, 2)], ids=["alone", "beside a full load"])
def test_the_location_model_takes_no_more_vehicles_than_there_are(last, count):
    # Two pairs of stores on opposite sides, which the model would rather give a vehicle each.
    places = zip([10, 11, -10, -11], [1, 1, 1, last], strict=True)
    problem = vmi.Problem(
        horizon={"periods": 1},
        products=[{"id": "p"}],
        network={
            "depots": [{"id": "0", "x": 0, "y": 0}],
            "customers": [
                {"id": str(n), "x": x, "y": 0, "stock": {"p": {"demand": demand}}}
                for n, (x, demand) in enumerate(places, 1)
            ],
        },
        vehicles=[{"id": "van", "capacity": 100, "count": count}],
        rules={"split_deliveries": True},
    )
    result, loads = route(problem)
    assert loads == [[1, 2, 3, 4]] and "periods_loaded_by_pyvrp" not in result.figures
