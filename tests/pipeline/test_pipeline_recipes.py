"""Options, features and swaps: all that is settled before the first step."""

from typing import Literal

import attrs
import pytest

import vmi
from by_hand import mistakes
from toys import ALLOCATION, CLUSTERS, FIRST_PLAN, PROBLEM, TOUR, TRIPS, fail, method, run, toy
from toys import no_plugins as no_plugins
from vmi.plugin import Feature, Method, Step, features_except, option


@attrs.frozen
class Options:
    count: int = option(3, "", minimum=1)
    some_share: float = option(0.5, "", maximum=1)
    eager: bool = option(False, "")
    rule: Literal["near", "far"] = option("near", "")
    sizes: tuple[int, ...] = option((), "")
    cap: int | None = option(5, "")
    label: str = option("", "")

    def __attrs_post_init__(self):
        if self.eager and self.rule == "far":
            raise ValueError("eager needs the rule near.")


def noting(seen, kind="routing", name=None):
    return toy(kind, lambda options: seen.append(options) or TRIPS, name, options=Options)


def steps_of(result):
    return [record.name for record in result.run.stages]


def test_options_come_typed_from_text():
    seen = []
    given = {"count": "9007199254740993", "some-share": "1e-1", "eager": "yes", "sizes": "1, 2"}
    result = run(noting(seen), options=given | {"cap": "none", "label": "007"})
    assert seen == [Options(9007199254740993, 0.1, True, "near", (1, 2), None, "007")]
    assert result.run.options["some_share"] == 0.1 and result.run.options["rule"] == "near"


def test_a_step_overrides_the_stage_and_the_user_overrides_both():
    seen = []
    stages = [noting(seen), noting(seen, "improvement", "polish")]
    steps = [Step("routing", "routing", options={"count": 4}), Step("improvement", "polish")]
    chosen = Method(name="m", summary="", steps=steps)
    for options in ({}, {"count": 5}, {"polish.count": 6, "count": 5}):
        vmi.solve(PROBLEM, chosen, plugins=stages, options=options)
    assert [options.count for options in seen] == [4, 3, 5, 5, 5, 6]


def test_all_wrong_options_are_reported_at_once_before_any_work():
    wrong = {
        "cuont": (1, 'Did you mean "count"'),
        "count": (0, "1 or more"),
        "some_share": (2, "at most 1"),
        "eager": ("perhaps", "true or false"),
        "rule": ("mid", "one of near, far"),
        "sizes": ("1,2.5", "whole number"),
        "cap": (True, "whole number"),
        "label": (7, "text"),
        "mip_solver": ("gurobi", "cbc, highs"),
    }
    seen = []
    found = mistakes(run, noting(seen), options={key: pair[0] for key, pair in wrong.items()})
    assert [mistake.path for mistake in found] == [f"options.{key}" for key in wrong]
    assert all(pair[1] in m.message for m, pair in zip(found, wrong.values(), strict=True))
    (clash,) = mistakes(run, noting(seen), options={"eager": True, "rule": "far"})
    assert (clash.message, seen) == ("eager needs the rule near.", [])


def test_an_option_for_a_stage_that_never_runs_is_pointed_out():
    idle = noting([], name="idle")
    (warning,) = run(FIRST_PLAN, plugins=[idle], options={"idle.count": 2}).warnings
    assert '"idle.count" had no effect' in warning
    caller = toy("routing", lambda context: context.run("routing", "idle"))
    assert run(caller, plugins=[idle], options={"idle.count": 2}).warnings == ()


@pytest.mark.parametrize(
    "argument",
    [{"time_limit": 0}, {"iterations": 1.5}, {"seed": -1}, {"workers": 0}, {"options": ["a"]}],
    ids=str,
)
def test_a_wrong_argument_is_named(argument):
    assert [mistake.path for mistake in mistakes(run, FIRST_PLAN, **argument)] == list(argument)


def test_a_feature_is_refused_by_name_before_any_step():
    narrow = toy("improvement", fail, "narrow", without=[Feature.SEVERAL_PRODUCTS])
    (refusal,) = mistakes(run, toy("routing", fail), narrow)
    assert "several_products" in refusal.message and '"narrow"' in refusal.message
    modest = method(FIRST_PLAN, features=features_except(Feature.SEVERAL_PRODUCTS))
    assert mistakes(vmi.solve, PROBLEM, modest, plugins=[FIRST_PLAN])
    assert mistakes(run, FIRST_PLAN, plugins=[narrow], improvement="narrow")
    caller = toy("routing", lambda context: context.run("improvement", "narrow"))
    assert "several_products" in mistakes(run, caller, plugins=[narrow])[0].message
    assert run(toy("routing", lambda: TOUR, without=[Feature.CYCLIC])).feasible


ALLOCATE = toy("allocation", lambda: ALLOCATION, "allocate")
ROUTE = toy("routing", lambda allocation: TRIPS, "route")
GROUP = toy("clustering", lambda: CLUSTERS, "group")
ROUTE_GROUPS = toy("routing", lambda allocation, clusters: TOUR, "route-groups")
A, B, C = (toy("improvement", lambda plan: plan, name) for name in "abc")


def test_a_swap_replaces_a_step_or_adds_one():
    other = toy("routing", lambda allocation: TOUR, "other")
    result = run(ALLOCATE, ROUTE, plugins=[other, A], routing="other", improvement="a")
    assert (steps_of(result), result.plan, result.warnings) == (
        ["allocate", "other", "a"],
        TOUR,
        (),
    )
    assert steps_of(run(FIRST_PLAN, A, B, plugins=[C], improvement=["c", "a"]))[1:] == ["c", "a"]
    assert steps_of(run(FIRST_PLAN, A, B, improvement=[])) == ["trips"]


def test_of_a_repeated_step_only_the_last_is_swapped():
    twice = Method(name="m", summary="", steps=[Step("routing", "trips")] * 2)
    plugins = [FIRST_PLAN, toy("routing", lambda: TOUR, "other")]
    assert steps_of(vmi.solve(PROBLEM, twice, plugins=plugins, routing="other")) == [
        "trips",
        "other",
    ]


def test_an_added_stage_goes_where_its_inputs_exist():
    late = toy("clustering", lambda allocation: CLUSTERS, "late")
    swaps = {"plugins": [GROUP, late, ROUTE_GROUPS], "routing": "route-groups"}
    assert steps_of(run(ALLOCATE, ROUTE, clustering="group", **swaps))[:2] == ["group", "allocate"]
    assert steps_of(run(ALLOCATE, ROUTE, clustering="late", **swaps))[:2] == ["allocate", "late"]


def test_a_swapped_in_stage_that_lacks_an_input_is_refused():
    (refusal,) = mistakes(run, ALLOCATE, ROUTE, plugins=[ROUTE_GROUPS], routing="route-groups")
    assert refusal.path == "routing" and '"route-groups" needs clusters' in refusal.message


def test_a_swapped_in_stage_whose_output_nothing_uses_is_refused():
    (refusal,) = mistakes(run, ALLOCATE, ROUTE, plugins=[GROUP], clustering="group")
    assert refusal.path == "clustering" and "no later step" in refusal.message
    (refusal,) = mistakes(run, FIRST_PLAN, plugins=[ALLOCATE], allocation="allocate")
    assert refusal.path == "allocation"


def test_a_swap_that_leaves_a_step_without_use_is_pointed_out():
    (warning,) = run(GROUP, ALLOCATE, ROUTE_GROUPS, plugins=[ROUTE], routing="route").warnings
    assert 'uses the clusters that the stage "group" gives' in warning


def test_a_misspelt_stage_gets_a_suggestion():
    assert 'Did you mean "trips"' in mistakes(run, FIRST_PLAN, routing="trip")[0].message
