import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest

import vmi
from vmi import mip
from vmi.formulations.blocks.slacks import Breach, Slacks
from vmi.formulations.fixed_routes import FixedRoutes
from vmi.formulations.journeys import Journey
from vmi.testing import feasible_problem


def town(seed, symmetric, count=6):
    """Two groups of customers, far from the depot and from each other, to invite subtours."""
    random = np.random.default_rng(seed)
    group = np.array([0, *(1 + np.arange(count) % 2)])
    distances = random.integers(1, 20, (count + 1,) * 2) + 50 * (group[:, None] != group)
    distances = np.minimum(distances, distances.T) if symmetric else distances
    np.fill_diagonal(distances, 0)
    customers = [{"id": f"c{n}", "stock": {"p": {"demand": 1}}} for n in range(count)]
    travel = {"distances": distances.tolist()}
    problem = vmi.Problem(
        horizon={"periods": 1},
        products=[{"id": "p"}],
        network={"depots": [{"id": "d"}], "customers": customers, "travel": travel},
        vehicles=[{"id": "v", "count": 1}],
    )
    return problem, distances


def length(distances, *trips):
    paths = [[0, *(c + 1 for c in trip), 0] for trip in trips]
    return sum(distances[path[:-1], path[1:]].sum() for path in paths)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_cuts_give_the_shortest_tour(seed, symmetric):
    problem, distances = town(seed, symmetric)
    best = min(length(distances, order) for order in itertools.permutations(range(6)))
    model = mip.Model()
    arcs = mip.add_arcs(model, problem, 0, range(6), 1, 1)
    assert arcs.directed != symmetric
    loose = mip.solve(model, relax=True).objective

    def separate(solution):
        return mip.subtour_cuts(arcs, solution)

    assert loose < mip.tighten(model, None, separate).bound <= best + 1e-6
    solution = mip.solve_with_cuts(model, None, separate)
    [trip] = arcs.read(solution)
    assert (solution.status, solution.objective, length(distances, trip)) == ("optimal", best, best)
    beaten = mip.solve_with_cuts(model, None, separate, cutoff=best - 0.5)
    assert (beaten.status, beaten.bound) == ("infeasible", best - 0.5)


@pytest.mark.parametrize("compact", [True, False])
def test_trips_keep_their_capacity(compact):
    problem, distances = town(0, symmetric=True, count=5)
    load = np.array([3, 1, 3, 1, 2])
    best = min(
        length(distances, order[:k], order[k:])
        for order in map(list, itertools.permutations(range(5)))
        for k in range(1, 5)
        if load[order[:k]].sum() == 5
    )
    model = mip.Model()
    arcs = mip.add_arcs(model, problem, 0, range(5), 1, 2, directed=compact)
    if compact:
        mip.add_load_flow(model, arcs, load, 5)
        solution = mip.solve(model)
    else:
        loads = mip.Expression(load)
        solution = mip.solve_with_cuts(model, None, lambda s: mip.capacity_cuts(arcs, s, loads, 5))
    assert solution.objective == pytest.approx(best)
    assert [load[trip].sum() for trip in arcs.read(solution)] == [5, 5]


@pytest.mark.parametrize("seed", range(40))
def test_the_objective_is_the_checker_s_cost(seed):
    problem, plan = feasible_problem(seed)
    routes = FixedRoutes(problem, [Journey.of(problem, r) for r in plan.routes], elastic=False)
    solution = mip.solve(routes.model)
    verdict = vmi.check(problem, routes.read(solution))
    assert verdict.violations == ()
    assert solution.objective == pytest.approx(routes.objective_of(verdict.cost), abs=1e-5)


def test_slack_names_the_limit_that_must_move():
    shop = {"id": "c", "x": 1, "y": 0, "stock": {"p": {"demand": [2, 9], "max": 5}}}
    problem = vmi.Problem(
        horizon={"periods": 2},
        products=[{"id": "p"}],
        network={"depots": [{"id": "d", "x": 0, "y": 0}], "customers": [shop]},
        vehicles=[{"id": "v"}],
    )

    def breaches(*codes):
        model = mip.Model()
        slacks = Slacks(model, problem, codes)
        visits = mip.add_visits(model, problem, slacks=slacks)
        delivered = model.variables((1, 1, 2))
        mip.add_customer_stock(model, problem, delivered, visits, slacks=slacks)
        model.minimize(slacks.total())
        solution = mip.solve(model)
        return slacks.breaches(solution) if solution.found else None

    place = {"amount": 4, "site": "c", "product": "p", "period": 2}
    assert breaches() is None
    assert breaches("storage") == [Breach(code="storage", limit="max", **place)]
    assert breaches("stockout") == [Breach(code="stockout", limit="min", **place)]


def test_a_dive_backs_out_of_a_dead_end_and_restores_the_model():
    model = mip.Model()
    first = model.variables(1, upper=1, cost=-1, integer=True)
    second = model.variables(1, upper=5, integer=True)
    model.add(2 * second - first == 2)
    dived = mip.dive(model, None, [first, second])
    assert (dived.status, dived.value(first), dived.bound) == ("feasible", 0, -math.inf)
    assert mip.solve(model, relax=True).objective == -1


def test_the_guide_s_examples_run():
    guide = (Path(__file__).parents[2] / "docs" / "mip.md").read_text(encoding="utf-8")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(code, names)
    problem, distances = town(0, symmetric=True, count=4)
    best = min(length(distances, order) for order in itertools.permutations(range(4)))
    assert names["solve_one_vehicle"](problem).objective == best
