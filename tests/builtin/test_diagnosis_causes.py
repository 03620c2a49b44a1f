"""Each cause is proved just past its limit, and the problem has a plan just inside it."""

import pytest

import vmi
from by_hand import CASES, DAIRY, EAST, MILK, NORTH, REMOVED, VAN, shops
from vmi.plugin import Method, Step, features_except, stage

THIRSTY = {f"{MILK}.demand": 5}
BOTH = THIRSTY | {f"{EAST}.stock.milk.demand": 5}
ICE, ROADS = f"{NORTH}.stock.ice", "network.travel.distances"
PATTERNS = {"patterns": [{"id": "1", "periods": [1]}, {"id": "2", "periods": [2]}]}
LINE = {f"{DAIRY}.stock": {"milk": {}, "ice": {}}, f"{ICE}.demand": 1}
LINE[f"{DAIRY}.production"] = {"products": {"milk": {}, "ice": {"usage": 2}}}
ONE_DAY = {"horizon.periods": 1, f"{VAN}.count": 1}


@stage("routing", "idle", features=features_except())
def idle():
    """Give up."""
    return vmi.Plan()


IDLE = Method(name="idle", summary="Give up.", steps=[Step("routing", "idle")])
EXACT = Method(name="proof", summary="", steps=[Step("improvement", "exact")])


def solve(changes, method=IDLE):
    problem = changes if isinstance(changes, vmi.Problem) else vmi.read_problem(shops(changes))
    return vmi.solve(problem, method, iterations=2000, workers=1, plugins=[idle])


def case(name, base, path, too_tight, enough, code, *words, **fields):
    return pytest.param(THIRSTY | base, path, too_tight, enough, code, words, fields, id=name)


# fmt: off
COUNTED = [
    case("no vehicle admitted", {}, f"{NORTH}.vehicles", [], ["van"], "access", "admit none"),
    case("no road", {}, ROADS, [[0, None, 4], [3, 0, 5], [4, None, 0]],
         [[0, None, 4], [3, 0, 5], [4, 5, 0]], "no_road", site="north"),
    case("window", {}, f"{NORTH}.window", [0, 29], [0, 30], "time_window", "00:30", "00:29"),
    case("window, but for a detour", {f"{NORTH}.window": [0, 10]}, ROADS,
         [[0, 30, 4], [30, 0, 5], [4, 7, 0]], [[0, 30, 4], [30, 0, 5], [4, 6, 0]],
         "time_window", "00:11"),
    case("depot closes", {}, f"{DAIRY}.window", [0, 59], [0, 60], "time_window", "back at 01:00"),
    case("duration", {f"{NORTH}.service_time": 5}, f"{VAN}.max_duration", 64, 65, "duration",
         "takes 65 minutes"),
    case("zone", {}, f"{VAN}.zones", ["frozen"], ["chilled"], "zone", product="milk"),
    case("not stocked", {}, f"{DAIRY}.stock", {"ice": {}}, {"milk": {"initial": 15}},
         "not_stocked"),
    case("closed", {f"{NORTH}.delivery_periods": [3], "products[0].unit": "L"}, f"{MILK}.initial",
         9, 10, "delivery_period", '1 L of "milk"', period=2, amount=1, site="north"),
    case("no driver", {}, f"{VAN}.count", [0, 1, 1], [1, 0, 0], "fleet_size", period=1),
    case("store", {f"{MILK}.min": 2}, f"{MILK}.max", 6, 7, "storage", "hold 7", amount=1),
    case("store over a gap", {"horizon.delivery_periods": [1]}, f"{MILK}.max", 14, 15, "storage",
         "hold 15", period=1),
    case("store at the close", {"horizon.delivery_periods": [1],
         "rules.storage_check": "end_of_period"}, f"{MILK}.max", 9, 10, "storage", "hold 10"),
    case("store round the cycle", {"horizon.cyclic": True, "horizon.delivery_periods": [3]},
         f"{MILK}.max", 14, 15, "storage", period=3),
    case("shared store", {f"{ICE}.demand": 2}, f"{NORTH}.capacity", 8, 9, "storage", "9 in all"),
    case("zone store", {f"{ICE}.demand": 2}, f"{NORTH}.zone_capacity", {"frozen": 3},
         {"frozen": 4}, "storage", '"frozen"'),
    case("one visit is too little", {f"{VAN}.capacity": 4}, "rules.split_deliveries", False, True,
         "vehicle_capacity", "allow split_deliveries", amount=1),
    case("weight", {"products[0].weight": 2, "products[1].weight": 1, f"{ICE}.demand": 1},
         f"{VAN}.max_weight", 10, 11, "vehicle_capacity", "11 in weight"),
    case("full load", {f"{NORTH}.full_truckload": True}, f"{NORTH}.capacity", 19, 20,
         "full_truckload", "are 20", "allow 19"),
    case("min drop", {f"{NORTH}.capacity": 15}, f"{NORTH}.min_drop", 16, 15, "min_drop"),
    case("patterns", PATTERNS | {f"{NORTH}.patterns": {"1": 0, "2": 0}}, f"{MILK}.max", 14, 15,
         "pattern", "No pattern", "no visit by then", "hold 15"),
    case("lookahead", PATTERNS | {f"{NORTH}.patterns": {"2": 0}, f"{MILK}.initial": 5,
         f"{VAN}.capacity": 14}, "horizon.lookahead", 2, 0, "pattern", "lookahead"),
    case("lots too small", {f"{NORTH}.replenishment": "fixed"}, f"{MILK}.lot", 4, 5,
         "replenishment"),
    case("lots too large", PATTERNS | {f"{NORTH}.replenishment": "fixed", f"{MILK}.max": 16,
         f"{NORTH}.patterns": {"1": 0}}, f"{MILK}.lot", 17, 16, "pattern", "fixed lots"),
    case("topped up", {f"{NORTH}.replenishment": "until_next_visit", f"{MILK}.min": 1},
         f"{MILK}.final_min", 2, 1, "replenishment", period=3),
    case("supply", BOTH, f"{DAIRY}.stock", {"milk": {"receipts": [10, 9, 11]}},
         {"milk": {"receipts": 10}}, "depot_stock", site="dairy", period=2, amount=1),
    case("line", LINE, f"{DAIRY}.production.capacity", 6, 7, "production", period=1, amount=1),
    case("one product a run", LINE, f"{DAIRY}.production.bucket", "small", "big", "production",
         "one product at a time"),
    case("depot overflows", {f"{MILK}.max": 5, f"{EAST}.stock": {}}, f"{DAIRY}.stock",
         {"milk": {"receipts": 6, "max": 2}}, {"milk": {"receipts": 6, "max": 3}}, "storage",
         site="dairy", period=3),
    case("cycle", {"horizon.cyclic": True}, f"{DAIRY}.stock", {"milk": {"receipts": 6}},
         {"milk": {"receipts": 5}}, "cycle", amount=3),
    case("fleet", BOTH | {f"{VAN}.count": 1, f"{VAN}.capacity": 9}, f"{VAN}.max_trips", 1, 2,
         "fleet_size", vehicle="van", period=1, amount=1),
    case("trips", BOTH | ONE_DAY | {f"{shop}.full_truckload": True for shop in (NORTH, EAST)},
         f"{VAN}.max_trips", 1, 2, "fleet_size", "2 trips"),
]
# fmt: on


@pytest.mark.parametrize("base, path, too_tight, enough, code, words, fields", COUNTED)
def test_counting_finds_the_cause_before_any_step(
    base, path, too_tight, enough, code, words, fields
):
    result = solve(base | {path: too_tight})
    assert (result.status, result.run.stages) == ("infeasible", ())
    (cause,) = result.causes
    assert (cause.code, cause.proved) == (code, True)
    assert {key: getattr(cause, key) for key in fields} == fields
    assert all(word in result.explanation for word in words), result.explanation
    assert solve(base | {path: enough}, EXACT).feasible


@pytest.mark.parametrize(
    "changes",
    [
        {f"{NORTH}.vehicles": [], f"{MILK}.lost_sale_cost": 1},
        {f"{MILK}.max": 1, f"{MILK}.backorder_cost": 1},
        {f"{MILK}.max": 1, f"{MILK}.initial": 15},
        {f"{MILK}.max": 5, f"{MILK}.demand": 5.000000001, "products[0].divisible": True},
        {f"{MILK}.initial": 14.9999995, "vehicles": []},
        {f"{MILK}.initial": -30, f"{MILK}.backorder_cost": 1, f"{NORTH}.capacity": 0},
        {"network.customers": []},
        {f"{VAN}.capacity": REMOVED},
    ],
    ids=["lost", "backlog", "overfull", "brimful", "tolerance", "debt", "nobody", "boundless"],
)
def test_what_only_looks_impossible_is_not(changes):
    result = solve(THIRSTY | changes, EXACT)
    assert result.feasible
    assert not [warning for warning in result.warnings if "diagnosis" in warning]


@pytest.mark.parametrize("path", sorted((CASES / "impossible").iterdir()), ids=lambda p: p.stem)
def test_the_impossible_cases_are_explained_at_once(path):
    result = solve(vmi.read_problem(path))
    assert (result.status, result.run.stages) == ("infeasible", ())
    assert all(cause.proved and cause.period and cause.amount for cause in result.causes)


def test_a_fault_of_many_customers_is_told_for_ten():
    many = [{"id": f"c{k}", "x": k, "y": 1, "stock": {"milk": {"demand": 21}}} for k in range(30)]
    causes = solve({"network.customers": many}).causes
    assert [cause.site for cause in causes] == [*(f"c{k}" for k in range(10)), None]
    assert "15 more" in causes[-1].message


def test_the_elastic_model_finds_a_peak_that_totals_hide():
    peak, late = {"demand": [0, 0, 15]}, [3]
    changes = {MILK: peak, f"{EAST}.stock.milk": peak, f"{VAN}.count": 1}
    result = solve(changes | {f"{NORTH}.delivery_periods": late, f"{EAST}.delivery_periods": late})
    proof, change = result.causes
    assert (result.status, proof.proved, change.proved) == ("infeasible", True, False)
    assert change.period == 3
    assert (change.code, change.amount) in [("vehicle_capacity", 10), ("fleet_size", 1)]


def test_windows_that_clash_ask_for_a_vehicle():
    windows = {f"{NORTH}.window": [0, 45], f"{EAST}.window": [0, 45]}
    result = solve(BOTH | ONE_DAY | windows | {f"{EAST}.stock.milk.min": 3, f"{MILK}.min": 3})
    assert result.status == "infeasible"
    assert [(c.code, c.amount, c.vehicle) for c in result.causes[1:]] == [("fleet_size", 1, "van")]


def test_a_day_too_short_for_the_tour_is_shown_on_the_closest_plan():
    result = solve(BOTH | ONE_DAY | {f"{VAN}.max_duration": 110}, EXACT)
    assert result.status == "infeasible"
    assert [cause.proved for cause in result.causes[:2]] == [True, False]
    assert "may exist" not in result.explanation


def test_a_large_problem_that_a_method_gave_up_on_stays_unknown():
    result = solve(vmi.generate("tanks", options={"customers": 14, "periods": 3}))
    assert result.status == "unknown"
    assert result.causes and not any(cause.proved for cause in result.causes)
    assert "A plan may exist" in result.explanation


def test_a_plan_that_the_diagnosis_comes_across_is_not_credited_to_the_method():
    result = solve(THIRSTY)
    assert result.feasible and "The method found no plan" in result.warnings[0]


def test_a_store_is_told_to_grow_by_enough_for_its_busiest_period():
    changes = {f"{MILK}.demand": [4, 7, 6], f"{MILK}.max": 2}
    (cause,) = solve(changes).causes
    assert (cause.amount, cause.period) == (5, 2) and "Raise its max by 5" in cause.remedy
    assert solve(changes | {f"{MILK}.max": 7}, "auto").feasible


@pytest.mark.parametrize(("vans", "could_split"), [(1, False), (2, True)])
def test_a_remedy_offers_only_what_could_help(vans, could_split):
    (cause,) = solve({f"{MILK}.demand": 25, f"{VAN}.count": vans}).causes
    assert "larger vehicle" in cause.remedy and "delivery periods" not in cause.remedy
    assert ("split_deliveries" in cause.remedy) == could_split
