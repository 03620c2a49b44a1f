"""Section 5.10 of the dissertation, step by step. It prints costs rounded to the cent."""

from pathlib import Path

import attrs
import pytest

import vmi
from vmi.plugin import Method, Step, features_except, stage
from vmi_pattern_tabu.memory import default_limits
from vmi_pattern_tabu.options import TabuOptions
from vmi_pattern_tabu.search import Search

EXAMPLE = vmi.read_problem(Path(__file__).parents[3] / "tests/cases/tiny/worked-example.json")
MEMORIES = {
    "tabu": {},
    "tabu-diversify": {"diversification": 0.01},
    "tabu-intensify": {"intensification": 0.001},
}
# Tables 5.12, 5.14, 5.16 and 5.19: nine pattern interchanges, then C2's depot interchange.
TABLES = [
    [76.09, 79.09, 63.69, 75.88, 102.11, 82.81, 97.49, 77.42, 92.84, 59.68],
    [64.18, 76.18, 63.69, 82.10, 103.10, 78.33, 84.10, 76.33, 100.75, 62.59],
    [77.19, 80.19, 59.68, 86.41, 104.11, 72.81, 79.88, 70.81, 92.23, 55.68],
    [66.18, 69.18, 59.68, 78.10, 99.10, 74.33, 80.10, 72.33, 96.75, 63.69],
]


def cents(value):
    return pytest.approx(value, abs=0.0051)


def follow(problem=EXAMPLE, **options):
    """Four iterations: the costs stood on, and each neighbourhood in the tables' order."""
    costs, neighbourhoods, memories = [], [], []

    @stage("improvement", "watch", features=features_except())
    def watch(problem, context, plan):
        search = Search(problem, context, TabuOptions(max_local_optima=2, **options), plan)
        costs.append(search.current.cost)
        while not search.memory.is_exhausted:
            now = search.current.schedules
            moves = sorted(search.neighbours(), key=lambda m: m.pattern == now.pattern(m.customer))
            neighbourhoods.append([search.try_move(move) for move in moves])
            assert search.step()
            costs.append(search.current.cost)
        memories.append(search.memory)

    steps = [Step("allocation", "favourite-patterns"), Step("routing", "deadline-insertion")]
    method = Method(name="watched", summary="", steps=[*steps, Step("improvement", "watch")])
    vmi.solve(problem, method, iterations=1, plugins=[watch])
    return costs, neighbourhoods, memories[0]


@pytest.mark.parametrize("method", MEMORIES)
def test_each_variant_reaches_the_optimum_from_the_printed_start(method):
    result = vmi.solve(EXAMPLE, method, iterations=20)
    assert result.cost.total == pytest.approx(55.675)
    assert [s.cost for s in result.run.stages if s.kind == "routing"] == [cents(62.59)]
    trips = {
        (r.period, r.vehicle, frozenset(stop.customer for stop in trip.stops))
        for r in result.plan.routes
        for trip in r.trips
    }
    assert trips == {  # table 5.22
        (1, "DC1-truck", frozenset({"C1", "C2"})),
        (1, "DC2-truck", frozenset({"C3", "C4"})),
    }


@pytest.mark.parametrize("shortlist", [None, 4])
@pytest.mark.parametrize("method", MEMORIES)
def test_the_search_takes_the_printed_steps(method, shortlist):
    costs, _, memory = follow(rationing="priority", shortlist=shortlist, **MEMORIES[method])
    assert costs == cents([62.59, 59.68, 63.69, 55.68, 66.18])
    assert memory.index_list == cents([59.68, 55.68])


def test_rationing_by_urgency_starts_cheaper_and_takes_the_same_steps():
    assert follow()[0] == cents([62.29, 59.68, 63.69, 55.68, 66.18])


def test_the_neighbours_cost_what_the_tables_print():
    """The tables imply two legs that are shorter than in the file; no chosen step drives them."""
    miles = [list(row) for row in EXAMPLE.network.travel.distances]
    miles[3][4] = miles[4][3] = 9  # C2 to C3
    miles[3][5] = miles[5][3] = 11.25  # C2 to C4
    travel = attrs.evolve(EXAMPLE.network.travel, distances=miles)
    problem = attrs.evolve(EXAMPLE, network=attrs.evolve(EXAMPLE.network, travel=travel))
    _, neighbourhoods, _ = follow(problem, rationing="priority")
    found = [[neighbour.solution.cost for neighbour in table] for table in neighbourhoods]
    # Twice, table 5.16 drives to C2 and to C4 and back, where one trip serves both.
    separate_trips = (10.5 + 7.5 - 11.25) * 0.65 + (21 + 15 - 25) * 0.23
    found[2][3] += separate_trips
    found[2][4] += separate_trips
    assert found == [cents(table) for table in TABLES]


def test_long_term_memory_gives_the_printed_values():
    _, diversified, _ = follow(rationing="priority", diversification=0.01)
    assert diversified[1][9].value == cents(66.45)
    assert [diversified[3][k].value for k in (2, 9)] == cents([61.48, 65.49])
    _, intensified, _ = follow(rationing="priority", intensification=0.001)
    assert intensified[2][2].value == cents(59.40)


@pytest.mark.parametrize(
    ("customers", "days", "printed"),
    [(4, 3, (3, 6, 8)), (38, 3, (9, 10, 10)), (56, 5, (11, 16, 14)), (234, 3, (21, 18, 25))],
)
def test_parameters_are_those_of_appendix_e(customers, days, printed):
    assert default_limits(customers, days) == printed


def test_independent_depots_keep_c2_with_its_nearest():
    result = vmi.solve(EXAMPLE, "tabu", iterations=20, options={"shared_depots": False})
    routes = result.plan.routes
    served = {r.vehicle for r in routes for t in r.trips for s in t.stops if s.customer == "C2"}
    assert served == {"DC2-truck"}
    assert result.cost.total > 55.676
