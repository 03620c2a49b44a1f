from random import Random
from unittest.mock import Mock

import numpy as np
import pytest
from many_products_cases import deliveries, lasting, run_stage, shops, solve

import vmi
from vmi.testing import feasible_problem
from vmi_many_products.measures import figures
from vmi_many_products.options import NestedOptions
from vmi_many_products.search.climbing import climb, iterate
from vmi_many_products.search.nested import is_near_best, partition
from vmi_many_products.search.schedule import Schedule, Store
from vmi_many_products.stages import PLANNING_FEATURES

SEARCHES = ["hill-climbing", "iterated-local-search", "nested-partitioning"]


def schedule(*orders, days=5, light=1, room=np.inf):
    """One unit of a product for each order, given as (first day possible, day, last day)."""
    first, day, last = np.array(orders).T
    since = np.arange(days)[:, None]
    store = Store(
        1.0 * (since >= last), 1.0 * (since >= first), np.ones(len(day)), np.full(days, room), light
    )
    return Schedule(store, np.vstack([0 * day, since >= day]).astype(float))


def test_a_day_is_moveable_only_if_it_is_light_and_all_of_its_orders_can_go():
    orders = (0, 1, 1), (2, 3, 3), (3, 3, 3)
    assert schedule(*orders, light=2).moveable == [1]
    assert schedule(*orders[:2], (3, 3, 4), light=2).moveable == [1]  # it would open two days
    assert schedule(*orders[:2], (2, 3, 4), light=2).moveable == [1, 3]
    assert schedule(*orders[:2], (2, 3, 4), light=1).moveable == [1]


def test_a_days_orders_go_both_ways():
    given = schedule((1, 1, 1), (1, 2, 2), (2, 2, 3), (3, 3, 3), light=2)
    assert given.without(2).counts == [0, 2, 0, 2, 0]


def test_a_day_takes_no_more_than_can_be_carried():
    assert schedule((1, 1, 1), (1, 2, 2), room=2).moveable == [2]
    assert schedule((1, 1, 1), (1, 2, 2), room=1).moveable == []


def test_an_order_walks_over_empty_days_but_only_to_some_purpose():
    assert climb(schedule((0, 0, 0), (0, 3, 3)), Random(1)).counts == [2, 0, 0, 0, 0]
    assert climb(schedule((0, 0, 0), (1, 3, 3)), Random(1)).counts == [1, 0, 0, 1, 0]


def test_the_larger_searches_escape_where_a_climb_may_stick():
    # All three fit on day 2, unless the middle one first goes to day 1.
    given = schedule((1, 1, 2), (1, 2, 2), (2, 3, 3))
    seeds = [Random(seed) for seed in range(20)]
    assert {climb(given, random).delivery_days for random in seeds} == {1, 2}
    assert {partition(given, r, bool, NestedOptions()).delivery_days for r in seeds} == {1}
    assert min(iterate(given, random, bool).delivery_days for random in seeds) == 1


def test_nested_partitioning_asks_whether_to_stop_between_samples():
    given, random, draws_at_each_question = (
        schedule((1, 1, 2), (1, 2, 2)),
        Mock(wraps=Random(1)),
        [],
    )

    def should_stop():
        draws_at_each_question.append(random.choice.call_count)
        return len(draws_at_each_question) > 1

    partition(given, random, should_stop, NestedOptions(samples=1000))
    assert draws_at_each_question[-1] < 10


@pytest.mark.parametrize(
    ("singletons", "stops"),
    [
        ([5, 5, 5], False),  # too few to judge
        ([5, 5, 7, 9], True),
        ([5, 6, 7, 7], False),
        ([5, 6, 7, 8], False),  # 1 / (10^(1 / ln 4) - 1) = 0.23
        ([5, 6, 7, 9], True),  # 1 / (10^(2 / ln 4) - 1) = 0.04
    ],
)
def test_the_stopping_rule(singletons, stops):
    assert is_near_best(singletons, NestedOptions()) == stops


@pytest.mark.parametrize("method", SEARCHES)
def test_a_lone_order_joins_the_day_before(method):
    stock = {"a": lasting(1), "b": lasting(1), "c": lasting(2)}
    result = solve(shops({"s": stock}, periods=3), method)
    assert deliveries(result.plan) == {(2, "s", "a"): 20, (2, "s", "b"): 20, (2, "s", "c"): 10}
    assert [record.cost for record in result.run.stages[:3]] == [None, 40, 20]


@pytest.mark.parametrize("name", SEARCHES)
def test_no_stage_returns_a_worse_plan_than_it_was_given(name):
    improved = 0
    for seed in range(40):
        problem, given = feasible_problem(seed, PLANNING_FEATURES)
        plan = run_stage(problem, "improvement", name, {"light_share": 1}, plan=given)
        before, after = figures(problem, given), figures(problem, plan)
        assert vmi.check(problem, plan).feasible
        assert after["volume"] == pytest.approx(before["volume"])
        assert after["distance"] <= before["distance"]
        assert after["delivery_days"] <= before["delivery_days"]
        improved += after["distance"] < before["distance"]
    assert improved >= 5


@pytest.mark.parametrize("name", SEARCHES)
def test_fewer_days_are_refused_if_they_mean_more_driving(name):
    # The far shop's day 2 rides with a neighbour; on day 1 it would need a truck of its own.
    stocks = {
        "s": {"a": {"demand": [100, 0]}, "b": {"demand": [0, 10]}, "c": {}},
        "t": {"a": {"demand": [0, 10], "max": 10}},
    }
    problem = shops(stocks, periods=2, t={"delivery_periods": [2]})
    given = solve(problem, "hill-climbing", light_share=0).plan
    assert run_stage(problem, "improvement", name, plan=given) is given
