"""The rolling horizon, on problems small enough to follow by hand, and on random ones."""

import datetime
import io
import random
import threading
from collections import Counter

import attrs
import numpy as np
import pytest

import vmi
from by_hand import DAIRY, EAST, MILK, NORTH, VAN, mistakes, route, shops
from table_samples import workbook
from vmi.plugin import Feature, Method, Step, features_except, stage
from vmi.studies.rolling import demand, loop
from vmi.studies.rolling.rescue import softened
from vmi.studies.rolling.rollout import Cut, Stockout
from vmi.studies.rolling.windows import cut
from vmi.testing import feasible_problem

SEARCH = Method(
    name="search",
    summary="",
    steps=[
        Step("allocation", "labelling"),
        Step("routing", "annealing"),
        Step("improvement", "joint-search"),
    ],
)
USE = {f"{MILK}.demand": 2, f"{MILK}.holding_cost": 1}
WEEKDAYS = [{"id": f"day-{day}", "periods": [day]} for day in (1, 2, 3)]


def roll(changes, method=SEARCH, **terms):
    problem = vmi.read_problem(shops(USE | changes))
    return vmi.roll(problem, method, **{"iterations": 200, "workers": 1, **terms})


def drops(rollout, customer="north"):
    stops = [(r.period, s) for r in rollout.plan.routes for t in r.trips for s in t.stops]
    return {period: s.deliver.get("milk", 0) for period, s in stops if s.customer == customer}


def scripted(function, without=()):
    """The arguments with which `function` plans every window."""
    script = stage("routing", "script", features=features_except(*without))(function)
    method = Method(name="script", summary="", steps=[Step("routing", "script")])
    return {"method": method, "plugins": [script]}


def at(series, period):
    return series[period - 1] if isinstance(series, tuple) else series


@pytest.mark.parametrize("seed", range(60))
def test_stock_is_conserved(seed, monkeypatch):
    """Adds up what came and went at each site, without the code under test."""
    problem, chance, opened = feasible_problem(seed)[0], random.Random(seed), {}
    if problem.horizon.cyclic:
        problem = attrs.evolve(problem, horizon=attrs.evolve(problem.horizon, cyclic=False))

    def quickly(window, method=None, **arguments):
        opened.setdefault(len(done), window)
        return vmi.solve(window, SEARCH, **arguments)

    monkeypatch.setattr(loop, "solve", quickly)
    cycle, done = problem.horizon.periods, []
    window = cycle if Feature.PATTERNS in problem.features else chance.randint(1, 4)
    rollout = vmi.roll(
        problem,
        periods=cycle + 2,
        window=window,
        step=chance.randint(1, window),
        noise=0.6,
        closing_stock=chance.choice([None, 1]),
        iterations=40,
        workers=1,
        progress=done.append,
    )
    moved, short = Counter(), Counter()
    bases = {v.id: v.depot or problem.network.depots[0].id for v in problem.vehicles}
    for r in rollout.plan.routes:
        for stop in (stop for trip in r.trips for stop in trip.stops):
            for product, quantity in stop.deliver.items():
                moved[stop.customer, product, r.period] += quantity
                moved[bases[r.vehicle], product, r.period] -= quantity
    for lot in rollout.plan.production:
        moved[lot.depot, lot.product, lot.period] += lot.quantity
    for out in rollout.stockouts:
        short[out.customer, out.product, out.period] += out.quantity * out.lost
    planned_from = {w.first: opened[number] for number, w in enumerate(done)}
    for number, site in enumerate(problem.network.sites):
        for product, stock in (site.stock or {}).items():
            level, actual = stock.initial, rollout.problem.network.sites[number].stock[product]
            for period in range(1, rollout.periods + 1):
                if period in planned_from:
                    assert (
                        planned_from[period].network.sites[number].stock[product].initial == level
                    )
                level += moved[site.id, product, period] + short[site.id, product, period]
                if isinstance(site, vmi.Depot):
                    level += at(stock.receipts, (period - 1) % cycle + 1)
                else:
                    level -= at(actual.demand, period)
                level = round(level, 9)
                assert level >= -1e-6 or stock.backorder_cost is not None
            assert rollout.closing_stock[site.id][product] == level
    assert rollout.complete
    customers = problem.arrays.customers.index
    assert not [v for v in rollout.violations if v.code == "storage" and v.site in customers]
    for window in opened.values():
        assert vmi.check(softened(window), vmi.Plan()).feasible


def test_one_window_carried_out_in_full_is_the_plan_of_solve():
    changes = {f"{EAST}.stock.milk.demand": [1, 0, 4]}
    result = vmi.solve(vmi.read_problem(shops(USE | changes)), SEARCH, iterations=200, workers=1)
    rollout = roll(changes, step=3)
    assert (rollout.plan.routes, rollout.cost) == (result.plan.routes, result.cost)
    assert (rollout.fill_rate, rollout.volume_per_distance) == (1, 11 / 120)


def test_a_window_moves_every_field_that_has_periods():
    changes = {
        "horizon": {"periods": 3, "lookahead": 1, "start_date": "2027-01-04"},
        "horizon.delivery_periods": [1, 2],
        "horizon.production_periods": [3],
        "patterns": WEEKDAYS,
        f"{VAN}.count": [1, 2, 3],
        f"{DAIRY}.stock.milk": {"receipts": [4, 5, 6], "holding_cost": [7, 8, 9]},
        MILK: {"demand": [1, 2, 3, 9], "holding_cost": [3, 2, 1]},
        f"{NORTH}.delivery_periods": [1],
    }
    window = cut(vmi.read_problem(shops(changes)), 2, 3, np.array([[5, 0], [-2, 1], [0, 0]]))
    horizon, (dairy, north, _) = window.horizon, window.network.sites
    assert horizon.start_date == datetime.date(2027, 1, 6)
    assert (horizon.delivery_periods, horizon.production_periods) == ((2, 3), (1,))
    assert [pattern.periods for pattern in window.patterns] == [(2,), (3,), (1,)]
    assert (window.vehicles[0].count, north.delivery_periods) == ((3, 1, 2), (2,))
    assert dairy.stock["milk"] == vmi.DepotStock(
        initial=5, receipts=[6, 4, 5], holding_cost=[9, 7, 8]
    )
    assert north.stock["milk"] == vmi.CustomerStock(
        initial=-2, demand=[3, 9, 2, 3], holding_cost=[1, 3, 2]
    )


@pytest.mark.parametrize(("pick", "visits", "paid"), [(min, [1, 4], 2), (max, [3, 6], 6)])
def test_visits_already_made_count_towards_the_pattern(pick, visits, paid):
    """Left to itself, a planner that is eager would come daily, and one that delays never."""

    def plan(problem):
        (period,) = pick(problem.arrays.customers.patterns[0])
        return vmi.Plan(routes=[route(period + 1, {"north": 0})])

    patterns = {"day-1": 1, "day-2": 2, "day-3": 3}
    changes = {"patterns": WEEKDAYS, f"{NORTH}.patterns": patterns, f"{MILK}.demand": 0}
    rollout = roll(changes, periods=6, **scripted(plan))
    assert (list(drops(rollout)), rollout.cost.patterns) == (visits, paid)


def test_a_pattern_stays_on_its_weekday():
    changes = {"patterns": WEEKDAYS, f"{NORTH}.patterns": {"day-2": 3}, f"{MILK}.initial": 4}
    rollout = roll(changes, periods=8, step=2, closing_stock=1)
    assert (list(drops(rollout)), rollout.cost.patterns) == ([2, 5, 8], 8)
    assert mistakes(roll, changes, window=2)[0].path == "window"


@pytest.mark.parametrize(
    ("price", "terms", "second_drop", "shortage", "lost"),
    [
        ({f"{MILK}.backorder_cost": 100}, {}, 5, 300, False),
        ({f"{MILK}.lost_sale_cost": 100}, {}, 2, 300, True),
        ({}, {"stockout_cost": 7}, 2, 21, True),
        ({}, {}, 2, 0, True),
    ],
)
def test_a_shortage_is_carried_forward_or_lost(price, terms, second_drop, shortage, lost):
    rollout = roll(price, window=1, demand={"north": {"milk": [5, 2, 1]}}, **terms)
    assert drops(rollout) == {1: 2, 2: second_drop, 3: 2}
    assert rollout.stockouts == (Stockout(1, "north", "milk", 3, lost),)
    assert (rollout.cost.shortage, rollout.fill_rate, rollout.stock_change) == (shortage, 5 / 8, 1)
    assert any("no price" in warning for warning in rollout.warnings) == (shortage == 0)


@pytest.mark.parametrize(
    "limit", [{f"{MILK}.max": 3}, {f"{NORTH}.capacity": 3}, {f"{NORTH}.zone_capacity.chilled": 3}]
)
def test_what_no_longer_fits_goes_back_to_the_depot(limit):
    plan = vmi.Plan(routes=[route(period, {"north": 2}) for period in (1, 2, 3)])
    rollout = roll(
        limit | {f"{DAIRY}.stock.milk.initial": 10},
        step=3,
        demand={"north": {"milk": [0, 2, 2]}},
        **scripted(lambda: plan),
    )
    assert (drops(rollout), rollout.cuts) == ({1: 2, 2: 1, 3: 2}, (Cut(2, "north", "milk", 1),))
    assert rollout.closing_stock["dairy"] == {"milk": 5}


def test_a_small_bucket_line_pays_for_its_setup_once():
    line = {"bucket": "small", "products": {"milk": {"setup_cost": 50}}}
    changes = {f"{DAIRY}.stock.milk": {"holding_cost": 9}, f"{DAIRY}.production": line}
    rollout = roll(changes | {f"{MILK}.demand": [2, 0, 2]}, window=1)
    assert [lot.quantity for lot in rollout.plan.production] == [2, 0, 2]
    assert rollout.cost.production == 50


def test_a_cyclic_problem_opens_with_the_stock_that_its_plan_needs():
    changes = {"horizon.cyclic": True, f"{NORTH}.delivery_periods": [3]}
    rollout = roll(changes, periods=6)
    assert rollout.problem.network.customers[0].stock["milk"].initial == 4
    assert (list(drops(rollout)), rollout.fill_rate) == ([3, 6], 1)
    (mistake,) = mistakes(roll, changes | {f"{VAN}.count": 0})
    assert mistake.path == "horizon.cyclic"


def test_a_window_without_a_plan_is_softened_and_the_run_goes_on():
    changes = {f"{NORTH}.delivery_periods": [2], f"{MILK}.min": 1, f"{MILK}.initial": 1}
    rollout = roll(changes, periods=4)
    assert [w.outcome for w in rollout.windows] == ["softened", "planned", "planned", "planned"]
    assert rollout.stockouts == (Stockout(1, "north", "milk", 1, True),)
    assert '"north"' in rollout.warnings[0]


def test_the_closing_rule_gives_way_first():
    rollout = roll({f"{DAIRY}.stock.milk.initial": 6}, step=3, closing_stock=1)
    assert ([w.outcome for w in rollout.windows], rollout.fill_rate) == (["no_closing_stock"], 1)
    assert roll({}, step=3, closing_stock=1).closing_stock["north"]["milk"] == 2


def test_when_solving_breaks_down_the_last_plan_is_driven(monkeypatch):
    plans = []

    def once(window, **arguments):
        if plans:
            raise vmi.PluginError("no luck")
        plans.append(vmi.solve(window, **arguments))
        return plans[0]

    monkeypatch.setattr(loop, "solve", once)
    rollout = roll({f"{MILK}.max": 2}, periods=4)
    assert [(w.outcome, w.reason) for w in rollout.windows[1:]] == [("unplanned", "no luck")] * 3
    assert (drops(rollout), rollout.fill_rate) == ({1: 2, 2: 2, 3: 2}, 0.75)


def test_each_window_starts_from_the_last_plan():
    starts = []

    def daily(context):
        starts.append(context.start and [r.period for r in context.start.routes])
        return vmi.Plan(routes=[route(period, {"north": 2}) for period in (1, 2, 3)])

    roll({}, periods=4, step=2, **scripted(daily))
    assert starts == [None, [1]]


def test_a_method_that_refuses_the_first_window_says_so():
    refusing = scripted(lambda: vmi.Plan(), without=[Feature.FINAL_STOCK])
    assert "final" in str(mistakes(roll, {}, closing_stock=1, **refusing))


@pytest.mark.parametrize("after", [0, 2])
def test_a_cancelled_run_keeps_the_periods_carried_out(after):
    cancel = threading.Event()
    if not after:
        cancel.set()
    rollout = roll(
        {}, periods=9, cancel=cancel, progress=lambda w: w.last == after and cancel.set()
    )
    assert (rollout.complete, rollout.periods, len(rollout.windows)) == (False, after, after)
    assert (rollout.cost.total > 0) == bool(after) and "interrupted" in str(rollout)


def test_drawn_demand_follows_its_seed_and_keeps_the_mean():
    problem = vmi.read_problem(shops({f"{MILK}.demand": 50, f"{EAST}.stock.milk.demand": 1}))

    def draw(periods, seed):
        return demand.drawn(problem, demand.forecast(problem, periods), 0.3, seed)

    long = draw(3000, 1)
    assert (draw(5, 1) == long[:, :, :5]).all() and (draw(5, 2) != long[:, :, :5]).any()
    assert long[:, 0].mean(axis=1) == pytest.approx([50, 1], rel=0.03)
    assert long[0, 0].std() == pytest.approx(15, rel=0.05) and (long % 1 == 0).all()


@pytest.mark.parametrize(
    "text",
    [
        '{"north": {"milk": [2, 7, 2, 9]}}',
        "Period,customer,product,demand\n2,north,milk,7\n\n",
        "Café sales\nStore;SKU;Date;Qty\nnorth;milk;5.1.2027;7,0\nnorth;milk;3.1.2027;9\n",
        "customer,product,Mon,Tue,Wed,Thu\nnorth,milk,,7,2,9\n",
    ],
)
def test_actual_demand_comes_from_a_file(text, tmp_path):
    (file := tmp_path / "actual").write_text(text, "cp1252")
    rollout = roll({"horizon.start_date": "2027-01-04"}, demand=file)
    assert rollout.problem.network.customers[0].stock["milk"].demand == (2, 7, 2)


def test_actual_demand_comes_from_a_workbook():
    rollout = roll({}, demand=workbook(Demand="customer,product,quantity\nnorth,milk,3"))
    assert rollout.problem.network.customers[0].stock["milk"].demand == (3, 3, 3)
    assert 'no sheet "demand"' in mistakes(roll, {}, demand=workbook())[0].message


def test_actual_demand_that_misses_the_run_is_warned_of(caplog):
    roll({}, demand=io.StringIO("customer,product,period,demand\nnorth,milk,23,3"))
    assert "no value for periods 1 to 3" in caplog.text


HEADER = "customer,product,period,demand\n"


@pytest.mark.parametrize(
    ("text", "path", "words"),
    [
        ('{"nort": {"milk": 1}}', "nort.milk", 'Did you mean "north"'),
        ('{"east": {"ice": 1}}', "east.ice", 'no product "ice"'),
        ('{"north": {"milk": [1, 2]}}', "north.milk", "2 values for 3 periods"),
        ('{"north": {"milk": -1}}', "north.milk", "negative"),
        ("[1]", "", "keyed by id"),
        ("a,b\n", "row 1", "header"),
        (HEADER + "north,milk,1,1,5", "row 2, column E", "no header"),
        (HEADER + "north,milk,0,1", "row 2, column C (period)", "count from 1"),
        (HEADER + "north,milk,1,lots", "row 2, column D (demand)", "not a number"),
        (HEADER + "north,milk,1,1\nnorth,milk,1,2", "row 3, column D (demand)", "elsewhere"),
        (HEADER + "north,milk,2027-01-04,1", "", "start_date"),
    ],
)
def test_wrong_demand_is_pointed_at(text, path, words, tmp_path):
    (file := tmp_path / "actual").write_text(text)
    (mistake,) = mistakes(roll, {}, demand=file)
    assert (mistake.file, mistake.path) == (str(file), path) and words in mistake.message


@pytest.mark.parametrize(
    "wrong",
    [{"periods": 0}, {"window": 1.5}, {"step": 4}, {"noise": -1}, {"closing_stock": "full"}],
)
def test_wrong_terms_are_refused(wrong):
    assert [mistake.path for mistake in mistakes(roll, {}, **wrong)] == list(wrong)
