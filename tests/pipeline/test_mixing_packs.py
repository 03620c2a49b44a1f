"""Stages of different packs together give a checked plan or a clear refusal.

Each mix gets a random problem that all of its stages support. VMI_SEEDS sets how many.
"""

import itertools
import os
import zlib

import pytest

import vmi
from outcomes import has_own_plan
from vmi import Feature
from vmi.pipeline.declarations import inputs_needed, inputs_taken
from vmi.pipeline.registry import Registry
from vmi.plugin import Method, Step
from vmi.testing import feasible_problem

SEEDS = int(os.environ.get("VMI_SEEDS", "1"))
REGISTRY = Registry()
CLUSTERINGS, ALLOCATIONS, ROUTINGS, IMPROVEMENTS = (
    list(REGISTRY.stages[kind].values())
    for kind in ("clustering", "allocation", "routing", "improvement")
)
BRIEF = {"ccj-dh.patience": 1}
PLAIN = REGISTRY.stage("allocation", "order-up-to"), REGISTRY.stage("routing", "split-insertion")


def are_strangers(first, second):
    return REGISTRY.owner(first) != REGISTRY.owner(second)


def solve(stages):
    """The results of the mix on its problems; none where it is refused."""
    name = "+".join(stage.name for stage in stages)
    method = Method(name=name, summary="", steps=[Step(s.kind, s.name) for s in stages])
    features = frozenset(Feature).intersection(*(stage.features for stage in stages))
    for seed in range(SEEDS):
        problem, known = feasible_problem(zlib.crc32(name.encode()) + seed, features)
        try:
            result = vmi.solve(problem, method, iterations=2, workers=1, options=BRIEF)
        except vmi.InputError as refusal:
            assert any(f'"{stage.name}"' in str(refusal) for stage in stages), (name, refusal)
            continue
        verdict = vmi.check(problem, result.plan)
        assert (result.feasible, result.cost) == (verdict.feasible, verdict.cost), name
        assert result.status != "infeasible", name
        assert (result.lower_bound or 0) <= vmi.check(problem, known).cost.total + 1e-4, name
        faults = ("failed", "wrongly called", "is above the cost")
        assert not [w for w in result.warnings if any(f in w for f in faults)], name
        yield result


def assert_some_work(mixes):
    """A heuristic may miss a plan, but not with every partner."""
    results = [result for mix in mixes for result in solve(mix)]
    assert any(map(has_own_plan, results))


@pytest.mark.parametrize("routing", ROUTINGS, ids=lambda stage: stage.name)
def test_a_routing_takes_the_allocations_of_other_packs(routing):
    assert_some_work([(a, routing) for a in ALLOCATIONS if are_strangers(a, routing)])


@pytest.mark.parametrize("clustering", CLUSTERINGS, ids=lambda stage: stage.name)
def test_clusters_serve_the_stages_of_other_packs(clustering):
    takers = [s for s in (*ALLOCATIONS, *ROUTINGS) if "clusters" in inputs_taken(s)]
    first = PLAIN[:1] if "allocation" in inputs_needed(clustering) else ()
    rest = {"allocation": lambda s: (s, PLAIN[1]), "routing": lambda s: (PLAIN[0], s)}
    others = [taker for taker in takers if are_strangers(taker, clustering)]
    assert_some_work([(*first, clustering, *rest[taker.kind](taker)) for taker in others])


def test_improvements_take_the_plans_of_other_packs():
    other = REGISTRY.stage("allocation", "eoq-schedule"), REGISTRY.stage("routing", "exact-tours")
    starts = itertools.cycle([PLAIN, other])
    assert_some_work([(*next(starts), stage) for stage in IMPROVEMENTS])
