import math

import numpy as np
import pytest
from many_products_cases import deliveries, lasting, run_stage, shops, solve

import vmi
from vmi import mip
from vmi.plugin import Cluster
from vmi_many_products.eoq import eoq_policy
from vmi_many_products.options import EoqOptions
from vmi_many_products.vendor.costs import separate_routes, shared_routes_cost
from vmi_many_products.vendor.pairs import Group, Pairs
from vmi_many_products.vendor.partition import cheapest_partition
from vmi_many_products.vendor.sweeps import sweep
from vmi_many_products.vendor.tours import Tours


def parts(problem):
    return Pairs(problem, eoq_policy(problem, EoqOptions())), Tours(problem, 0)


def swept(problem, kind, minutes=math.inf):
    pairs, tours = parts(problem)
    clusters = sweep(pairs, np.arange(len(pairs)), kind, tours, minutes)
    return ["".join(problem.products[p].id for p in pairs.product[list(c)]) for c in clusters]


@pytest.mark.parametrize(
    ("kind", "clusters"),
    [
        ("CL1", ["ab", "c", "de"]),
        ("CL2", ["abc", "de"]),
        ("CL3", ["abc", "cde"]),
        ("CL4", ["abc", "bcd", "cde"]),
    ],
)
def test_the_four_sweeps_on_five_products_of_which_three_fill_a_truck(kind, clusters):
    stock = {id: lasting(days) for id, days in zip("abcde", (0, 0, 1, 2, 2), strict=True)}
    problem = shops({"s": stock}, periods=6, lots=dict.fromkeys(stock, 30), capacity=90)
    assert swept(problem, kind) == clusters


def test_the_angle_puts_a_long_interval_before_an_early_start():
    stock = {"a": lasting(0), "b": lasting(1)}  # (first day, interval): (1, 2) and (2, 6)
    problem = shops({"s": stock}, periods=9, lots={"a": 20, "b": 60}, capacity=60)
    assert (swept(problem, "CL1"), swept(problem, "CL2")) == (["a", "b"], ["b", "a"])


def test_the_remotest_customer_leaves_a_cluster_whose_tour_is_too_long():
    stocks = {"n": {"a": lasting(0)}, "m": {"b": lasting(0)}, "far": {"c": lasting(0)}}
    places = {"n": (0, 10), "m": (0, 11), "far": (0, -40)}
    problem = shops(stocks, periods=2, lots=dict.fromkeys("abc", 20), places=places)
    assert swept(problem, "CL2", minutes=102) == ["abc"]
    assert swept(problem, "CL2", minutes=101) == ["ab", "c"]


def test_cluster_cost_shares_a_truck_between_two_part_loads():
    # Each shop needs 150 and a truck takes 100. Alone they cost 30 and 40, together 60.
    stocks = {"n": {"a": lasting(0)}, "e": {"a": lasting(0)}}
    pairs, tours = parts(shops(stocks, periods=15, places={"n": (0, 15), "e": (20, 0)}))
    cluster = Group(0, (0, 1))
    assert separate_routes(pairs, cluster, tours)[0] == 2 * 30 + 2 * 40
    assert shared_routes_cost(pairs, cluster, tours, mip.Limits()) == pytest.approx(30 + 40 + 60)


def test_cluster_cost_counts_the_visits_that_a_small_shelf_needs():
    pairs, tours = parts(shops({"s": {"a": lasting(0, max=20)}}, periods=5))
    assert separate_routes(pairs, Group(0, (0,)), tours)[0] == 3 * 20
    assert shared_routes_cost(pairs, Group(0, (0,)), tours, mip.Limits()) == pytest.approx(3 * 20)


def test_set_partitioning_passes_over_the_best_single_bargain():
    clusters = [(0,), (1,), (2,), (3,), (1, 2), (0, 1), (2, 3)]
    taken = cheapest_partition(clusters, np.array([9.0, 9, 9, 9, 2, 8, 8]), mip.Limits())
    assert np.flatnonzero(taken).tolist() == [5, 6]


@pytest.mark.parametrize("sweeps", ["CL1", "CL2", "CL3", "CL4", "CL1,CL2,CL3,CL4"])
def test_every_pair_is_in_exactly_one_cluster(sweeps):
    problem = vmi.generate("grocery", options={"products": 6})
    options = {"sweeps": sweeps, "mip_priced_clusters": 3}
    clusters = run_stage(problem, "clustering", "product-clusters", options)
    listed = [(c, p) for x in clusters for c, goods in x.extras["products"].items() for p in goods]
    assert len(listed) == len(set(listed)) == 9 * 6
    assert len(clusters) < 9 * 6 / 2


def test_one_run_serves_two_shops_on_the_earlier_of_their_days():
    stocks = {"s": {"a": lasting(1)}, "t": {"a": lasting(2)}}
    result = solve(shops(stocks, periods=3, lots={"a": 30}), "vendor-model")
    assert deliveries(result.plan) == {(2, "s", "a"): 20, (2, "t", "a"): 10}
    assert result.cost.total == 20


def test_a_run_is_timed_by_the_penalties():
    # The second orders are due on days 3, 3 and 5; the shelves force a second run, by day 5.
    stock = {id: lasting(0, max=40) for id in "abc"}
    problem = shops({"s": stock}, periods=6, lots={"a": 20, "b": 20, "c": 40}, capacity=200)

    def days(**options):
        plan = solve(problem, "vendor-model", **options).plan
        return sorted({period for period, _, _ in deliveries(plan)})

    assert days() == [1, 3]  # "c" two days early costs 20, the other two as late 40
    assert days(early_penalty=3) == [1, 5]


def test_clusters_of_customers_from_elsewhere_are_kept_apart():
    stocks = {"s": {"a": lasting(1)}, "t": {"a": lasting(2)}}
    problem = shops(stocks, periods=3, lots={"a": 30})
    clusters = [Cluster(customers=["s"]), Cluster(customers=["s"]), Cluster(customers=[])]
    allocation = run_stage(problem, "allocation", "vendor-model", clusters=clusters)
    assert [(d.period, d.customer) for d in allocation.deliveries] == [(2, "s"), (3, "t")]
