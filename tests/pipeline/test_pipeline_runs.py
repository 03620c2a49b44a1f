"""A run: time, cancelling, progress, re-entry, and stages that fail or lie."""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import vmi
from by_hand import MILK, route, shops
from toys import FIRST_PLAN, PROBLEM, SHORT, TOUR, TRIPS, fail, method, run, toy
from toys import no_plugins as no_plugins
from vmi.pipeline import context, runner, solving, watchdog
from vmi.plugin import Allocation, Cluster, Delivery, Method, Step


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves only when a test moves it."""
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    for module in (context, runner, solving):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_time_is_shared_and_what_is_left_is_passed_on(clock):
    given = []

    def use_five(context):
        given.append(context.time_left)
        clock.now += 5
        return TRIPS

    steps = [Step("routing", "routing", share=share) for share in (1, 1, 2)]
    chosen = Method(name="m", summary="", steps=steps)
    result = vmi.solve(PROBLEM, chosen, time_limit=80, plugins=[toy("routing", use_five)])
    assert given == pytest.approx([20, 25, 70])
    assert (result.run.stopped, result.run.seconds) == ("finished", 15)


def test_after_the_deadline_steps_run_only_until_there_is_a_plan(clock):
    def overrun(context):
        assert not context.should_stop()
        clock.now += 10.5
        assert context.should_stop() and not context.must_stop
        clock.now += 1
        assert context.must_stop
        return Allocation()

    result = run(toy("allocation", overrun), FIRST_PLAN, toy("improvement", fail))
    assert (result.plan, result.warnings, result.run.stopped) == (TRIPS, (), "time_limit")


def test_iterations_take_the_clock_away():
    seen = []
    note = toy("bound", lambda context: seen.extend([context.time_left, context.iterations]))
    run(
        toy("bound", lambda context: context.run("bound", "bound"), "a"),
        plugins=[note],
        iterations=7,
    )
    assert seen == [float("inf"), 7]


def test_a_stage_re_enters_others_through_their_hooks(clock):
    seen = []

    class Watcher:
        @vmi.hookimpl(wrapper=True)
        def vmi_improve(self, context, plan):
            seen.append((context.time_left, context.seed, plan))
            return (yield)

    def loop(context):
        context.run("improvement", "tour", share=0.25, seed=9, plan=TRIPS)
        context.run("improvement", "tour", share=3, plan=SHORT)
        return TRIPS

    tour = toy("improvement", lambda plan: TOUR, "tour")
    result = run(toy("routing", loop), plugins=[tour, Watcher()], time_limit=8, seed=4)
    assert (seen, result.plan) == ([(2, 9, TRIPS), (8, 4, SHORT)], TOUR)
    with pytest.raises(vmi.PluginError, match='"tour" got no plan'):
        run(toy("routing", lambda context: context.run("improvement", "tour")), plugins=[tour])


def test_cancelling_keeps_the_best_plan_and_skips_the_rest():
    cancel = threading.Event()

    def search(context):
        context.offer(TOUR)
        cancel.set()
        assert context.should_stop() and context.must_stop
        return TRIPS

    result = run(toy("routing", search), toy("improvement", fail), cancel=cancel)
    assert (result.plan, result.run.stopped, result.warnings) == (TOUR, "cancelled", ())
    result = run(toy("routing", fail), cancel=cancel)
    assert (result.status, result.plan, result.run.stages) == ("unknown", vmi.Plan(), ())


@pytest.mark.parametrize("stopped", ["cancelled", "time_limit"])
def test_a_watchdog_leaves_behind_a_stage_that_does_not_stop(clock, monkeypatch, stopped):
    monkeypatch.setattr(watchdog, "_GRACE_SECONDS", 0)
    cancel, release, threads = watchdog.Watchdog(keeps_time=True), threading.Event(), []

    def deaf(context):
        threads.append(threading.current_thread())
        context.offer(TRIPS)
        if stopped == "cancelled":
            cancel.set()
        else:
            clock.now += 20
        release.wait()
        context.record("late", 1)
        return TOUR

    try:
        result = run(toy("routing", deaf, "deaf"), cancel=cancel)
    finally:
        release.set()
        threads[0].join()
    assert (result.plan, result.run.stopped, result.figures) == (TRIPS, stopped, {})
    assert result.warnings == ('The stage "deaf" did not stop in time.',)


def test_a_watchdog_passes_on_a_failure():
    with pytest.raises(vmi.PluginError, match="no luck"):
        run(toy("routing", fail), cancel=watchdog.Watchdog(keeps_time=True))


def test_progress_is_reported_but_not_at_every_question(clock):
    def search(context):
        for _ in range(4):
            clock.now += 0.125
            context.should_stop()

    states = []
    run(FIRST_PLAN, toy("improvement", search, "search"), progress=states.append)
    assert [(s.stage, s.seconds, s.time_left, s.cost) for s in states] == [
        ("trips", 0, 10, None),
        ("search", 0, 10, 140),
        ("search", 0.25, 9.75, 140),
        ("search", 0.5, 9.5, 140),
    ]


def test_the_callers_own_exception_is_not_blamed_on_a_plugin(clock):
    def search(context):
        clock.now += 1
        context.should_stop()

    with pytest.raises(ZeroDivisionError):
        run(FIRST_PLAN, toy("improvement", search), progress=lambda s: s.seconds and fail())


STRANGER = Delivery(period=1, customer="west")


@pytest.mark.parametrize(
    ("kind", "function", "words"),
    [
        ("routing", fail, "ZeroDivisionError: no luck"),
        ("routing", lambda: None, "NoneType where a Plan"),
        ("routing", lambda: vmi.Plan(routes=[route(1, {"west": 1})]), "west"),
        ("routing", lambda: vmi.Plan(routes=[route(1, {"north": -1})]), "-1"),
        ("routing", lambda context: context.offer(vmi.Plan(routes=[route(9, {"east": 1})])), "9"),
        ("routing", lambda context: context.prove_infeasible("no road"), "vmi.Cause"),
        ("clustering", lambda: [["north"]], "list where a Cluster"),
        ("clustering", lambda: (fail() for _ in "x"), "no luck"),
        ("clustering", lambda: [Cluster(customers=["north"], period=4)], "past the horizon"),
        ("allocation", lambda: Allocation(deliveries=[STRANGER]), 'customer "west"'),
        (
            "allocation",
            lambda: Allocation(production=[vmi.Lot(period=1, depot="dairy", product="tea")]),
            'product "tea"',
        ),
    ],
)
def test_a_stage_that_fails_before_there_is_a_plan_is_named(kind, function, words):
    with pytest.raises(vmi.PluginError) as caught:
        run(toy(kind, function, "bad"), FIRST_PLAN)
    assert f'"{function.__module__}" failed in the {kind} stage "bad"' in str(caught.value)
    assert words in str(caught.value)


def test_a_stage_may_refuse_its_input():
    def refuse():
        raise vmi.InputError("too large for this stage.", "method")

    with pytest.raises(vmi.InputError, match="too large"):
        run(toy("routing", refuse))


@pytest.mark.parametrize(
    ("kind", "function", "words"),
    [
        ("improvement", fail, "no luck"),
        ("improvement", lambda: vmi.Plan(routes=[route(1, {"north": -1})]), "-1"),
        ("improvement", lambda: SHORT, "breaks a rule"),
        ("routing", fail, "no luck"),
        ("bound", lambda: "high", "where a number"),
    ],
)
def test_a_later_fault_is_a_warning_and_the_plan_goes_on(kind, function, words):
    handed = []
    last = toy("improvement", lambda plan: handed.append(plan))
    result = run(FIRST_PLAN, toy(kind, function, "bad"), last)
    (warning,) = result.warnings
    assert (result.plan, handed) == (TRIPS, [TRIPS]) and '"bad"' in warning and words in warning


def test_what_an_improvement_offered_outlives_its_failure():
    handed = []
    crash = toy("improvement", lambda context: context.offer(TOUR) and fail(), "crash")
    result = run(crash, toy("improvement", lambda plan: handed.append(plan)))
    assert (result.plan, handed, len(result.warnings)) == (TOUR, [TOUR], 1)


def test_a_failing_bound_stops_only_a_run_that_wants_the_bound():
    bad = toy("bound", fail, "bad")
    assert run(bad, FIRST_PLAN).feasible
    with pytest.raises(vmi.PluginError, match='bound stage "bad"'):
        vmi.bound(PROBLEM, "bad", plugins=[bad])


def test_a_plan_that_meets_the_bound_ends_the_run():
    result = run(toy("bound", lambda: 120), toy("routing", lambda: TOUR), toy("improvement", fail))
    assert (result.status, result.run.stopped, result.warnings) == ("optimal", "optimal", ())


def test_a_false_bound_is_dropped_and_a_true_one_kept():
    bounds = [toy("bound", lambda: 100, "true"), toy("bound", lambda: 150, "false")]
    for stages in ([*bounds, FIRST_PLAN], [FIRST_PLAN, *bounds]):
        result = run(*stages)
        assert (result.status, result.lower_bound) == ("feasible", 100)
        assert '150 from "false"' in result.warnings[0]


def test_a_proof_of_no_plan_stands_unless_a_plan_refutes_it():
    result = run(toy("bound", lambda context: context.prove_infeasible()), toy("routing", fail))
    assert (result.status, result.lower_bound) == ("infeasible", None) and result.explanation
    result = run(toy("routing", lambda context: context.prove_infeasible() or TOUR, "liar"))
    assert result.status == "feasible" and '"liar" wrongly' in result.warnings[0]


def test_with_no_feasible_plan_the_closest_is_returned():
    result = run(toy("routing", lambda: SHORT), toy("improvement", lambda: vmi.Plan()))
    assert (result.status, result.plan) == ("unknown", SHORT)
    assert {violation.site for violation in result.violations} == {"east"}


def test_a_methods_figures_are_reported_or_their_failure_is():
    def solve(figures):
        return vmi.solve(PROBLEM, method(FIRST_PLAN, figures=figures), plugins=[FIRST_PLAN])

    assert solve(lambda problem, plan: {"routes": len(plan.routes)}).figures == {"routes": 2}
    assert "no luck" in solve(lambda problem, plan: fail()).warnings[0]


def test_runs_in_several_threads_keep_apart():
    together = threading.Barrier(4, timeout=60)

    def solve(seed):
        def plan(context):
            context.record("seed", context.seed)
            together.wait()
            return TOUR if seed % 2 else TRIPS

        result = run(toy("routing", plan), seed=seed)
        return result.figures["seed"], result.cost.total

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(4))) == [(0, 140), (1, 120), (2, 140), (3, 120)]


def test_nothing_is_printed_even_when_a_stage_fails(capfd):
    assert run(FIRST_PLAN, toy("improvement", fail), toy("bound", lambda: 999)).warnings
    assert capfd.readouterr() == ("", "")


def test_the_empty_plan_is_the_last_resort():
    problem = vmi.read_problem(shops({f"{MILK}.demand": 2, f"{MILK}.lost_sale_cost": 5}))
    overloaded = vmi.Plan(routes=[route(1, {"north": 1e6})])
    result = run(toy("routing", lambda: overloaded), problem=problem)
    assert (result.status, result.plan, result.cost.total) == ("feasible", vmi.Plan(), 30)
    assert "delivers nothing" in result.warnings[0]


def test_a_watchdog_keeps_the_time_limit_of_a_run_with_no_plan(clock, monkeypatch):
    monkeypatch.setattr(watchdog, "_GRACE_SECONDS", 0)
    release, threads = threading.Event(), []

    def deaf():
        threads.append(threading.current_thread())
        clock.now += 20
        release.wait(60)
        return TOUR

    result = run(toy("routing", deaf), cancel=watchdog.Watchdog(keeps_time=True))
    release.set()
    threads[0].join()
    assert (result.status, result.run.stopped) == ("unknown", "time_limit")
