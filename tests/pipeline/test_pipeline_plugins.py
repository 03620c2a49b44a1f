"""Finding plugins, declaring things, and the hooks."""

import importlib.metadata
import sys

import attrs
import pytest

import vmi
from toys import ALLOCATION, CLUSTERS, FIRST_PLAN, PROBLEM, TOUR, TRIPS, fail, method, run, toy
from toys import no_plugins as no_plugins
from vmi.pipeline import registry
from vmi.plugin import Method, Step, generator

DISCOVER = registry._installed.__wrapped__
GOOD_PLUGIN = """
import vmi
from toys import FIRST_PLAN, method

@vmi.hookimpl
def vmi_declare():
    return [FIRST_PLAN, method(FIRST_PLAN, name="found")]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out a distribution with these modules as its entry points, and see only that one."""

    def lay_out(**modules):
        info = tmp_path / "toys-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: toys\nVersion: 1\n")
        (info / "entry_points.txt").write_text("[vmi]\n" + "".join(f"{m} = {m}\n" for m in modules))
        for name, source in modules.items():
            (tmp_path / f"{name}.py").write_text(source)
            names.append(name)
        points = importlib.metadata.Distribution.at(info).entry_points
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(importlib.metadata, "entry_points", points.select)
        monkeypatch.setattr(registry, "_installed", DISCOVER)

    names = []
    yield lay_out
    for name in names:
        sys.modules.pop(name, None)


def test_an_entry_point_is_found(install):
    install(good=GOOD_PLUGIN)
    result = vmi.solve(PROBLEM, "found")
    assert (result.plan, result.warnings) == (TRIPS, ())


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import no_such_library", "no_such_library"),
        ("raise SystemExit(4)", "SystemExit"),
        ("", "no function marked"),
        ("import vmi\n@vmi.hookimpl\ndef vmi_declare(): return 1 / 0", "division by zero"),
        ("import vmi\n@vmi.hookimpl\ndef vmi_declare(): return ['x']", "not a stage"),
        ("import vmi\n@vmi.hookimpl\ndef vmi_rout(): pass", "vmi_rout"),
        ("import vmi\n@vmi.hookimpl\ndef vmi_route(plann): pass", "plann"),
        ("import vmi\n@vmi.hookimpl\ndef vmi_route(plan=None): pass", "never pass"),
        (GOOD_PLUGIN, '"good" already uses'),
    ],
)
def test_a_broken_installed_plugin_is_named_and_left_out(install, source, words):
    install(good=GOOD_PLUGIN, wrong=source)
    result = vmi.solve(PROBLEM, "found")
    (warning,) = result.warnings
    assert result.feasible and '"wrong"' in warning and words in warning
    with pytest.raises(vmi.InputError, match=r'(?s)no method "its-own".*"wrong"'):
        vmi.solve(PROBLEM, "its-own")


def test_registering_lasts_and_passing_does_not():
    named = method(FIRST_PLAN)
    assert vmi.solve(PROBLEM, "toy", plugins=[FIRST_PLAN, named]).feasible
    with pytest.raises(vmi.InputError, match='no method "toy"'):
        vmi.solve(PROBLEM, "toy")
    for plugin in (FIRST_PLAN, named, named):
        vmi.register(plugin)
    assert vmi.solve(PROBLEM, "toy").feasible


def test_a_name_in_use_is_refused_and_the_first_keeps_it():
    vmi.register(FIRST_PLAN)
    with pytest.raises(vmi.PluginError, match='"trips", a name that "toys" already uses'):
        vmi.register(toy("routing", lambda: TOUR, "trips"))
    assert vmi.solve(PROBLEM, method(FIRST_PLAN)).plan == TRIPS


def test_one_plugin_cannot_use_a_name_twice():
    class Twins:
        @vmi.hookimpl
        def vmi_declare(self):
            return [toy("routing", lambda: TOUR), toy("routing", lambda: TRIPS)]

    with pytest.raises(vmi.PluginError, match='"Twins" already uses'):
        vmi.register(Twins())


@attrs.frozen
class NoDefault:
    size: int


@attrs.frozen
class OddType:
    size: dict = None


@pytest.mark.parametrize(
    ("declare", "words"),
    [
        (lambda: toy("routeing", fail), 'Did you mean "routing"'),
        (lambda: toy("routing", lambda alocation: None), 'Did you mean "allocation"'),
        (lambda: toy("routing", fail, options=dict), "attrs class"),
        (lambda: toy("routing", fail, options=NoDefault), "default"),
        (lambda: toy("routing", fail, options=OddType), "cannot have the type"),
        (lambda: Step("rooting", "x"), 'Did you mean "routing"'),
        (lambda: Step("routing", "x", share=0), "above 0"),
        (lambda: Method(name="m", summary="", steps=[FIRST_PLAN]), "as Step"),
        (lambda: generator("g")(lambda sed: None), 'Did you mean "seed"'),
    ],
)
def test_a_wrong_declaration_is_refused_at_once(declare, words):
    with pytest.raises(vmi.PluginError, match=words):
        declare()


def test_wrappers_see_every_stage_with_its_inputs_and_output():
    seen = []

    class Watcher:
        @vmi.hookimpl(wrapper=True)
        def vmi_cluster(self, stage, clusters, allocation, plan):
            output = yield
            seen.append((stage.kind, clusters, allocation, plan, output))
            return output

        vmi_allocate = vmi_route = vmi_improve = vmi_bound = vmi_cluster

    result = run(
        toy("clustering", lambda: CLUSTERS),
        toy("allocation", lambda clusters: ALLOCATION),
        toy("routing", lambda allocation: TRIPS),
        toy("improvement", lambda plan: TOUR),
        toy("bound", lambda: 100),
        plugins=[Watcher()],
    )
    assert seen == [
        ("clustering", None, None, None, CLUSTERS),
        ("allocation", CLUSTERS, None, None, ALLOCATION),
        ("routing", CLUSTERS, ALLOCATION, None, TRIPS),
        ("improvement", CLUSTERS, ALLOCATION, TRIPS, TOUR),
        ("bound", CLUSTERS, ALLOCATION, TOUR, 100),
    ]
    assert [record.cost for record in result.run.stages] == [None, None, 140, 120, 120]
    assert result.lower_bound == 100


def test_a_wrapper_adjusts_and_a_plain_implementation_replaces_or_defers():
    class Adjuster:
        @vmi.hookimpl(wrapper=True)
        def vmi_route(self):
            yield
            return TOUR

    class Substitute:
        @vmi.hookimpl
        def vmi_route(self, stage):
            return TOUR if stage.name == "broken" else None

    assert run(FIRST_PLAN, plugins=[Adjuster()]).plan == TOUR
    assert run(toy("routing", fail, "broken"), plugins=[Substitute()]).plan == TOUR
    assert run(FIRST_PLAN, plugins=[Substitute()]).plan == TRIPS


def test_the_blame_goes_to_the_wrapper_or_the_stage_whichever_failed():
    class Wrapper:
        def __init__(self, then):
            self.then = then

        @vmi.hookimpl(wrapper=True)
        def vmi_route(self):
            yield
            return self.then()

    with pytest.raises(vmi.PluginError, match='plugin "Wrapper" failed'):
        run(FIRST_PLAN, plugins=[Wrapper(fail)])
    with pytest.raises(vmi.PluginError, match='plugin "toys" failed'):
        run(toy("routing", fail), plugins=[Wrapper(lambda: TOUR)])
    with pytest.raises(vmi.PluginError, match=r'"toys" or "Wrapper" failed.*gave NoneType'):
        run(FIRST_PLAN, plugins=[Wrapper(lambda: None)])


def test_the_diagnosis_is_thorough_only_where_there_is_no_plan():
    calls, cause = [], vmi.Cause(code="fleet", message="Too few.", remedy="Hire.", proved=False)

    class Doctor:
        @vmi.hookimpl
        def vmi_diagnose(self, context, thorough):
            calls.append(thorough)
            context.suggest_causes(*[cause] * thorough)

    assert run(FIRST_PLAN, plugins=[Doctor()]).causes == () and calls == [False]
    result = run(toy("routing", lambda: vmi.Plan()), plugins=[Doctor()])
    assert (result.status, result.causes, calls[1:]) == ("unknown", (cause,), [False, True])


def test_a_plan_from_the_diagnosis_is_kept_but_not_credited_to_the_method():
    class Finder:
        @vmi.hookimpl
        def vmi_diagnose(self, context, thorough):
            if thorough:
                context.offer(TOUR)

    idle = toy("routing", lambda: vmi.Plan())
    result = run(idle, plugins=[Finder()])
    assert result.plan == TOUR and "The method found no plan" in result.warnings[0]
    assert [(s.kind, s.cost) for s in result.run.stages] == [("routing", None), ("diagnosis", 120)]
    (trial,) = vmi.compare([PROBLEM], [method(idle)], plugins=[idle, Finder()]).trials
    assert (trial.status, trial.cost) == ("unknown", None)


def test_a_failing_diagnosis_is_named_alone():
    class Sound:
        @vmi.hookimpl
        def vmi_diagnose(self):
            pass

    class Quack:
        @vmi.hookimpl
        def vmi_diagnose(self):
            fail()

    (warning,) = run(FIRST_PLAN, plugins=[Sound(), Quack()]).warnings
    assert warning.startswith('The plugin "Quack" failed in the diagnosis')


def test_a_generator_gets_its_seed_and_is_named_if_it_fails():
    seeded = generator("g")(lambda seed: attrs.evolve(PROBLEM, name=f"seed {seed}"))
    assert vmi.generate("g", seed=7, plugins=[seeded]).name == "seed 7"
    for function in (fail, lambda: "a problem"):
        with pytest.raises(vmi.PluginError, match='failed to generate "g"'):
            vmi.generate("g", plugins=[generator("g")(function)])
