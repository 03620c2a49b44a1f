"""Holds a method or a stage to what it claims."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

import vmi
from vmi import Feature, Plan, Problem
from vmi.errors import figure
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry
from vmi.pipeline.replanning.keeping import PIN
from vmi.plugin import Allocation, Method, Stage, Step
from vmi.testing.small import small_problems
from vmi.testing.strategies import feasible_problem
from vmi.testing.trials import Bench, Case, Trial, method_around

_SEARCH = Method(name="search", summary="", steps=[Step("improvement", "joint-search")])
_REFUTED = ("wrongly called the problem impossible", "is above the cost of a checked plan")
_FAILED = "The run went on without it."


def check_conformance(
    subject: str | Method | Stage,
    *,
    plugins: Iterable[object] = (),
    options: Mapping[str, object] | None = None,
    iterations: int = 20,
    samples: int = 5,
    problems: Iterable[Problem] = (),
) -> None:
    """Raise `AssertionError`, listing the faults, unless a method or a stage keeps its word.

    It is run on `small_problems`, on `samples` random problems with its features, and on any
    `problems` given. It must stop when told; never fail, or claim what a known plan refutes; plan
    every small problem, or refuse it with an `InputError`; keep pins if it says that it does; and
    give the same again for the same seed and `iterations`. No verdict depends on a clock, so time
    that is spent asleep, in compiled code or in other threads is not judged.
    """
    __tracebackhide__ = True
    plugins = [*plugins, *([subject] if isinstance(subject, Stage) else [])]
    registry = Registry(plugins)
    if isinstance(subject, Stage):
        method, features, pins = method_around(subject), subject.features, subject.honours_pins
    else:
        method = subject if isinstance(subject, Method) else registry.method(subject)
        recipe = Recipe(registry, method, options or {})
        features, pins = recipe.features, recipe.accepts_pins
    small = [_case(f'small problem "{n}"', p) for n, p in small_problems(features).items()]
    rough = [_drawn(seed, features) for seed in range(samples)]
    drawn = [_case(case.name, case.problem, case.known) for case in rough]
    given = [_case(f"problems[{n}]", problem) for n, problem in enumerate(problems)]
    bench = Bench(method, plugins, options, iterations, isinstance(subject, Stage))
    # A stage that does not stop would hang the other checks.
    faults = list(_deadline_faults(bench, [*small[:1], *drawn[:1], *given])) or [
        *_feature_faults(bench, small),
        *_repeat_faults(bench, [*drawn, *given]),
        *(_pin_faults(bench, rough) if pins else ()),
    ]
    if faults:
        listed = "".join(f"\n- {fault}" for fault in dict.fromkeys(faults))
        raise AssertionError(f'"{method.name}" does not conform:{listed}')


def _drawn(seed: int, features: frozenset[Feature]) -> Case:
    problem, plan = feasible_problem(seed, features)
    if lacking := sorted(problem.features - features):
        raise AssertionError(
            f"The features lack {lacking[0]}. Every problem has whole_units or "
            "divisible_products, and single_visits or split_deliveries."
        )
    return Case(f"feasible_problem({seed}, features)", problem, plan)


def _case(name: str, problem: Problem, plan: Plan | None = None) -> Case:
    """A good known plan is what exposes a bound that is too high."""
    result = vmi.solve(problem, _SEARCH, start=plan, iterations=300, workers=1)
    return Case(name, problem, result.plan)


def _false_claims(trial: Trial) -> Iterator[str]:
    """What is wrong in any run: a failure, or a proof that a checked plan refutes."""
    case, result = trial.case, trial.result
    if result is None:
        if not trial.is_refused:
            yield f"On {case.name}: {trial.failure}"
        return
    for warning in result.warnings:
        if any(words in warning for words in (*_REFUTED, _FAILED)):
            yield f"On {case.name}: {warning}"
    known = vmi.check(case.problem, case.known)
    if known.feasible and result.status == "infeasible":
        yield f"It calls {case.name} impossible, but that has a plan."
    if known.feasible and (result.lower_bound or 0) > known.cost.total * (1 + 1e-5) + 1e-5:
        yield (
            f"On {case.name} it proves a bound of {figure(result.lower_bound or 0)}, "
            f"but a plan costs {figure(known.cost.total)}."
        )


def _deadline_faults(bench: Bench, cases: Sequence[Case]) -> Iterator[str]:
    for case in cases:
        for questions in (0, 3):
            yield from _false_claims(bench.run(case, questions=questions))


def _feature_faults(bench: Bench, cases: Sequence[Case]) -> Iterator[str]:
    trials = [bench.run(case) for case in cases]
    if trials and all(trial.is_refused for trial in trials):
        yield f"It refuses every small problem: {trials[0].failure}"
    for trial in trials:
        yield from _false_claims(trial)
        if broken := _broken_rule(trial):
            yield (
                f"On {trial.case.name}, which its features cover, its plan breaks a rule: {broken} "
                "Honour the feature, or leave it out."
            )


def _broken_rule(trial: Trial) -> str | None:
    """Of the run's best plan, or of one that an improvement made of a feasible plan."""
    was_feasible = False
    for output in trial.outputs:
        if (verdict := output.verdict) is not None:
            if was_feasible and not verdict.feasible:
                return verdict.violations[0].message
            was_feasible = verdict.feasible
    if trial.result is None or not any(output.verdict for output in trial.outputs):
        return None
    return next((violation.message for violation in trial.result.violations), None)


def _repeat_faults(bench: Bench, cases: Sequence[Case]) -> Iterator[str]:
    for case in cases:
        first, again = bench.run(case, seed=7), bench.run(case, seed=7)
        yield from _false_claims(first)
        pairs = zip(first.outputs, again.outputs, strict=False)
        culprit = next((f'the stage "{a.stage.name}"' for a, b in pairs if a.value != b.value), "")
        if culprit or (first.result and again.result and first.result.plan != again.result.plan):
            yield (
                f"On {case.name}, {culprit or 'it'} gives two results for one seed. Draw on "
                "`context.seed` alone, and use no clock when `context.iterations` is set."
            )


def _pin_faults(bench: Bench, cases: Sequence[Case]) -> Iterator[str]:
    """Keeps period 1 and the last route of plans that a stage would hardly come upon by itself."""
    for case in cases:
        *others, last = case.known.routes
        start = attrs.evolve(case.known, routes=[*others, attrs.evolve(last, pinned=True)])
        trial = bench.run(case, start=start, keep_periods=1)
        yield from _false_claims(trial)
        kept = _first_goods(Allocation.from_plan(case.problem, start))
        for output in trial.outputs:
            broken = (
                [v.message for v in output.verdict.violations if v.code == PIN]
                if output.verdict
                else []
            )
            if isinstance(output.value, Allocation) and _first_goods(output.value) != kept:
                broken.append("The allocation changes the deliveries of the kept period 1.")
            if broken:
                yield f'On {case.name}, the stage "{output.stage.name}" breaks a pin: {broken[0]}'
                break


def _first_goods(allocation: Allocation) -> dict[tuple[str, str], float]:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for delivery in allocation.deliveries:
        for product, quantity in delivery.deliver.items():
            totals[delivery.customer, product] += quantity * (delivery.period == 1)
    return {key: round(total, 4) for key, total in totals.items() if round(total, 4)}
