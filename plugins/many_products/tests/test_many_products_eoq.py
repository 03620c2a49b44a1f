import attrs
import pytest
from many_products_cases import deliveries, lasting, run_stage, shops

import vmi


def schedule(problem, product="a", **options):
    allocation = run_stage(problem, "allocation", "eoq-schedule", options)
    return {d.period: d.deliver[product] for d in allocation.deliveries if product in d.deliver}


def test_a_lot_comes_when_stock_would_run_out_and_the_last_is_cut_to_the_horizon():
    problem = shops({"s": {"a": lasting(2)}}, periods=9, lots={"a": 30})
    assert schedule(problem) == {3: 30, 6: 30, 9: 10}


def test_a_lot_is_cut_to_the_shelf():
    problem = shops({"s": {"a": lasting(0, max=20)}}, periods=4, lots={"a": 30})
    assert schedule(problem) == {1: 20, 3: 20}


def test_an_order_comes_before_closed_days():
    problem = shops({"s": {"a": lasting(2)}}, periods=4, s={"delivery_periods": [1, 2]})
    assert schedule(problem) == {2: 20}


def test_missing_costs_come_from_the_stock_and_then_from_the_options():
    problem = shops({"s": {"a": lasting(0), "b": lasting(0, holding_cost=4)}}, periods=4)
    assert schedule(problem, "a", order_cost=80, holding_cost=1) == {1: 40}
    assert schedule(problem, "b", order_cost=80, holding_cost=1) == {1: 20, 3: 20}


def test_orders_too_big_for_a_single_visit_are_spread():
    stock = {"a": lasting(2), "b": lasting(2)}
    problem = shops({"s": stock}, periods=3, capacity=12, split=False)
    result = vmi.solve(problem, "hill-climbing", iterations=1)
    assert result.feasible
    assert deliveries(result.plan) == {(2, "s", "b"): 8, (3, "s", "a"): 10, (3, "s", "b"): 2}


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        (5, "expected an object"),
        ({"order_costs": 5}, "not a known key"),
        ({"order_cost": -1}, "from 0 to"),
        ({"order_cost": 1e308}, "from 0 to"),
        ({"order_cost": "5"}, "Give a number"),
        ({"holding_cost": 0}, "from 1e-15 to"),
    ],
)
def test_a_malformed_eoq_is_named(entry, said):
    problem = shops({"s": {"a": lasting(0)}}, periods=2)
    problem = attrs.evolve(problem, products=[vmi.Product(id="a", extras={"eoq": entry})])
    with pytest.raises(vmi.InputError, match=said) as raised:
        vmi.solve(problem, "hill-climbing", iterations=1)
    assert raised.value.errors[0].path == "products[0].extras.eoq"
