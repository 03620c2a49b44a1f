"""A visit costs 20 of driving and 20 of holding; an order costs 10 for each day that it moves."""

from many_products_cases import deliveries, lasting, shops, solve

LOTS = {"a": 20, "b": 20}


def two_orders_a_day_apart():
    return shops({"s": {"a": lasting(1), "b": lasting(2)}}, periods=3, lots=LOTS)


def days(problem, **options):
    result = solve(problem, "customer-model", **options)
    assert result.feasible
    return sorted({period for period, _, _ in deliveries(result.plan)})


def test_an_order_comes_a_day_early_to_save_a_visit():
    result = solve(two_orders_a_day_apart(), "customer-model")
    assert deliveries(result.plan) == {(2, "s", "a"): 20, (2, "s", "b"): 10}
    assert result.cost.total == 20


def test_it_does_so_only_while_the_penalty_is_below_the_cost_of_a_visit():
    assert days(two_orders_a_day_apart(), early_penalty=3.9) == [2]
    assert days(two_orders_a_day_apart(), early_penalty=4.1) == [2, 3]


def test_the_limits_on_shifts_and_penalties_hold():
    assert days(two_orders_a_day_apart(), max_shift=0) == [2, 3]
    assert days(two_orders_a_day_apart(), penalty_limit=9) == [2, 3]
    assert days(two_orders_a_day_apart(), penalty_limit=10) == [2]


def test_an_order_comes_late_if_the_one_before_grows():
    # "a" is due on days 1 and 3. "b" is due on day 4, and has no shelf room until then.
    stock = {"a": lasting(0), "b": lasting(3, max=10)}
    result = solve(shops({"s": stock}, periods=4, lots=LOTS), "customer-model")
    assert deliveries(result.plan) == {(1, "s", "a"): 30, (4, "s", "a"): 10, (4, "s", "b"): 10}


def test_moves_that_each_fit_but_not_together_are_not_both_made():
    # "a" is due on days 2 and 4; visits on days 1 and 5 would need 40 of it, and it may grow to 30.
    stock = {
        "a": {"initial": 10, "demand": 10, "max": 35},
        "b": {"demand": [10, 0, 0, 0, 0], "max": 10},
        "c": {"initial": 40, "demand": 10, "max": 10},
    }
    problem = shops({"s": stock}, periods=5, lots={"a": 20, "b": 50, "c": 20})
    assert days(problem, max_shift=1) in ([1, 2, 5], [1, 4, 5])
