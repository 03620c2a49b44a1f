"""The benchmark readers keep each set's rules, and its way of costing."""

import io
import math

import dialect_samples as samples
import pytest

import vmi
from by_hand import mistakes, route


def read(text):
    return vmi.read_problem(io.StringIO(text))


def trip(period, goods, vehicle="truck", start=None):
    stops = {str(node): {"goods": quantity} for node, quantity in goods.items()}
    return route(period, stops, vehicle=vehicle, start=start)


def codes(problem, *routes):
    return [violation.code for violation in vmi.check(problem, vmi.Plan(routes=routes)).violations]


def test_dimacs_rounds_halves_up_and_charges_closing_stocks():
    problem = read(samples.DIMACS)
    verdict = vmi.check(problem, vmi.Plan(routes=[trip(1, {2: 14}), trip(2, {1: 4})]))
    assert verdict.feasible  # period 1 ships more than the opening stock of 10
    assert verdict.cost == vmi.Cost(travel=20 + 6, holding=0.5 * (16 + 32) + 0.25 * 2 + 7)
    assert codes(problem, trip(1, {1: 8, 2: 14})) == ["storage"]


def test_periodic_masks_have_day_one_highest_and_overrule_the_frequency():
    problem = read(samples.PERIODIC)
    assert {p.id: p.periods for p in problem.patterns} == {
        "1": (3,),
        "3": (2, 3),
        "4": (1,),
        "6": (1, 2),
    }
    fleet = [(v.count, v.capacity, v.max_duration) for v in problem.vehicles]
    assert fleet == [((2, 2, 0), 10, None), ((0, 0, 2), 20, 90)]
    early = [trip(1, {1: 6}, "truck-1"), trip(2, {1: 6}, "truck-1")]
    verdict = vmi.check(problem, vmi.Plan(routes=[*early, trip(3, {2: 10, 3: 2.5}, "truck-2")]))
    assert verdict.feasible
    assert verdict.cost.total == pytest.approx(20 + 2 * math.sqrt(2))
    assert codes(problem, *early, trip(3, {3: 2}, "truck-2")) == ["pattern", "replenishment"]


@pytest.mark.parametrize("kind", ["5", "2"])
def test_periodic_duration_counts_service_and_waiting(kind):
    problem = read(kind + samples.PERIODIC_WINDOWS[1:])
    assert codes(problem, trip(2, {1: 6}, start=55)) == []
    assert codes(problem, trip(2, {1: 6}, start=40)) == ["duration"]
    assert codes(problem, trip(2, {1: 6}, start=56)) == ["time_window"]


def test_production_ships_at_once_and_limits_stock_after_use():
    problem = read(samples.PRODUCTION)
    lot = vmi.Lot(period=1, depot="0", product="goods", quantity=15)
    verdict = vmi.check(problem, vmi.Plan(routes=[trip(1, {1: 5, 2: 10})], production=[lot]))
    assert verdict.feasible
    assert verdict.cost == vmi.Cost(travel=10 + 14 + 10, production=145, holding=2 * 5 + 4 * 6)
    plant = problem.network.depots[0]
    assert plant.production.capacity is plant.stock["goods"].max is None


@pytest.mark.parametrize(("size", "count"), [(14, 1), (50, None)])
def test_production_has_one_vehicle_only_for_fourteen_customers(size, count):
    nodes = [f"{n} {n} 0 : h 1 L 9 L0 0" for n in range(size + 1)]
    demands = [f"{n + 1} 1" for n in range(size)]
    text = "\n".join([f"Type 1\nn {size}\nl 1\nu 1\nf 1\nC 9\nQ 9\nk 2085", *nodes, "d", *demands])
    assert read(text).vehicles[0].count == count


def test_multi_depot_merges_vehicles_and_visits_every_customer():
    problem = read(samples.MULTI_DEPOT)
    assert [(v.depot, v.count, v.max_duration) for v in problem.vehicles] == [
        ("1", 2, 20),
        ("2", 1, 20),
    ]
    first = trip(1, {3: 7}, "truck-1", start=35)
    assert codes(problem, first) == ["pattern"]
    verdict = vmi.check(problem, vmi.Plan(routes=[first, trip(1, {4: 0}, "truck-2")]))
    assert verdict.feasible
    assert verdict.cost.total == pytest.approx(10 + 2 * math.sqrt(2))


def test_site_dependent_vehicles_serve_only_their_clients():
    problem = read(samples.SITE_DEPENDENT)
    assert [(v.capacity, v.count) for v in problem.vehicles] == [(10, 2), (20, 1)]
    assert codes(problem, trip(1, {2: 4, 3: 5}, "truck-1")) == []
    assert codes(problem, trip(1, {2: 4, 3: 5}, "truck-2")) == ["access"]


@pytest.mark.parametrize("text", samples.SAMPLES.values(), ids=samples.SAMPLES)
def test_line_ends_tabs_and_encoding_make_no_difference(text):
    saved = ("\n" + text.replace(" ", "\t ") + "\x1a").replace("\n", " \r\n\r\n").encode("utf-16")
    assert vmi.read_problem(io.BytesIO(saved)) == read(text)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("dimacs", "3 2 50", "4 2 50", "line 4: the file ends here, before customer 3 of 3"),
        ("dimacs", "3 2 50", "2 2 50", "line 4: the file goes on past"),
        ("dimacs", "3 2 50", "3 x 50", 'line 1: periods: "x" is not a number'),
        ("dimacs", "0.25", "0,25", 'line 3: holding_cost: "0,25" is not a number'),
        ("dimacs", "12 1 4", "12 13 4", "line 3: max is 12, below min (13)"),
        ("dimacs", "20 0 7", "20 0 -7", "line 4: demand: -7 is negative"),
        ("dimacs", "20 0 7", "20 7", "line 4: it has 7 fields. Give 8: id, x, y, initial"),
        ("dimacs", "2  6", "1  6", "line 4: node 1 is on line 3 too"),
        ("periodic", "2 6 3", "2 8 3", "line 6: pattern: 8 is too large"),
        ("periodic", "2.5 1 1 1", "2.5 1 0", "line 9: customer 3 has no pattern"),
        ("periodic", "1 2 3 3", "3 2 3 3", "line 1: this is a Cordeau file of type 3"),
        ("periodic-windows", "50 60", "70 60", 'line 5: customer "1": the window opens'),
        ("production", "Type 1", "Type 2", "line 1: only production routing files"),
        ("production", "Q 30\n", "", "line 8: the header is not complete"),
        ("production", "2 4 6", "1 4 6", "line 14: 1 is no customer, or has a demand already"),
        ("multi-depot", "EUC_2D", "GEO", "line 3: only EUC_2D"),
        ("multi-depot", "3 7\n", "", "line 13: DEMAND_SECTION has no row 3"),
        ("multi-depot", "2 2\n", "2 3\n", "line 30: node 3 is not a depot"),
        ("multi-depot", "EOF", "", 'line 34: the file ends here, before "EOF"'),
        ("site-dependent", "EOF", "PRIZE_SECTION\nEOF", 'line 20: "PRIZE_SECTION" is not a'),
        ("site-dependent", "3 3\n", "3 9\n", "line 19: client: 9 is too large"),
    ],
)
def test_a_damaged_file_names_its_line(name, old, new, words):
    (mistake,) = mistakes(read, samples.SAMPLES[name].replace(old, new, 1))
    assert mistake.message.startswith(words)


@pytest.mark.parametrize(
    ("pattern", "sizes"),
    [
        ("dimacs-irp/S_abs1n5_2_H3.dat", (1, 5, 3, 1)),
        ("periodic/p11", (1, 139, 5, 1)),
        ("periodic-windows/pr08", (1, 144, 6, 1)),
        ("production/A_050_ABS1_50_1.prp", (1, 50, 6, 1)),
        ("multi-depot/PR11A.vrp", (4, 360, 1, 4)),
        ("site-dependent/PR01.vrp", (1, 48, 1, 4)),
    ],
)
def test_public_files_have_their_published_sizes(shared, pattern, sizes):
    file = shared / "benchmarks" / pattern
    problem = vmi.read_problem(file)
    depots, customers = problem.network.depots, problem.network.customers
    assert (len(depots), len(customers), problem.horizon.periods, len(problem.vehicles)) == sizes
    assert problem.name == file.stem


def test_every_public_file_outside_dimacs_and_a_sample_of_it_can_be_read(shared):
    for folder in filter(lambda path: path.is_dir(), (shared / "benchmarks").iterdir()):
        files = sorted(file for file in folder.iterdir() if file.suffix != ".csv")
        for file in files[:: 50 if folder.name == "dimacs-irp" else 1]:
            assert [product.id for product in vmi.read_problem(file).products] == ["goods"]
