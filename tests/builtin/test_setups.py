"""The stage `setups`, which reaches past single moves to whole production schedules."""

import vmi

COUNTED = {"workers": 1, "seed": 1}


def test_sketched_setups_beat_a_search_of_the_same_effort_where_setups_are_dear():
    options = {"bucket": "small", "routing_length": 2, "periods": 12, "products": 4, "customers": 6}
    problems = [vmi.generate("production", seed=seed, options=options) for seed in (1, 2, 3)]

    def total(*stages):
        results = [vmi.solve(p, improvement=stages, iterations=20_000, **COUNTED) for p in problems]
        assert all(result.feasible for result in results)
        return sum(result.cost.total for result in results)

    assert total("setups", "joint-search") < total("joint-search")


def test_setups_leaves_a_problem_without_production_alone():
    problem = vmi.generate("tanks", options={"customers": 6})
    plain, staged = (
        vmi.solve(problem, improvement=stages, iterations=5_000, **COUNTED)
        for stages in ([], ["setups"])
    )
    assert staged.plan == plain.plan
