"""`whatif`: solves every scenario, and sets each against the base."""

import contextlib
import functools
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, PluginError
from vmi.model.problem import Problem, require_problem
from vmi.pipeline.declarations import Method
from vmi.pipeline.limits import read_limits
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry, version
from vmi.pipeline.solving import solve
from vmi.pipeline.watchdog import Watchdog
from vmi.solvers.dask_cluster import DaskClient
from vmi.solvers.executors import read_executor, spread
from vmi.studies.closing import ClosingRule, with_closing_stock
from vmi.studies.whatif.outcomes import ScenarioOutcome, WhatIf, figures_of
from vmi.studies.whatif.scenarios import Scenarios, read_scenarios

_CHEAPER = 1 - 1e-9


def whatif(
    problem: Problem,
    scenarios: Scenarios,
    method: str | Method = "auto",
    *,
    closing_stock: ClosingRule | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    options: Mapping[str, object] | None = None,
    executor: Executor | DaskClient | None = None,
    plugins: Iterable[object] = (),
    progress: Callable[[ScenarioOutcome], object] | None = None,
    cancel: threading.Event | None = None,
) -> WhatIf:
    """Solve the problem as it is and under each scenario, with the same method, effort and seed.

    Parameters
    ----------
    scenarios
        A list of `{"name": ..., "changes": [...]}`, or a scenarios document or its file.
    closing_stock
        A rule for every scenario, as in `with_closing_stock`.
    time_limit, iterations, seed, options, plugins
        For each scenario, as in `solve`.
    workers
        How many scenarios run at once, each on one core; default all cores.
    executor
        A `concurrent.futures.Executor` or a Dask client to run them on instead.
    progress
        Called with each scenario as its search ends.
    cancel
        Set it to end early, with the plans found so far.

    Raises
    ------
    InputError
        An argument or a change is wrong; nothing has been solved then. A scenario that has no
        plan, or that the method refuses or fails on, only marks its outcome.
    """
    require_problem(problem)
    limits = read_limits(time_limit, iterations, seed, workers)
    executor = read_executor(executor)
    plugins = list(plugins) if isinstance(plugins, Iterable) else plugins
    registry = Registry(plugins)
    chosen = method if isinstance(method, Method) else registry.method(method)
    rules = Recipe(registry, chosen, options or {}).rules  # refuses wrong options now, and once
    plugins = [*plugins, rules] if rules and executor else plugins
    problems = read_scenarios(problem, scenarios)
    if closing_stock is not None:
        problems = {name: with_closing_stock(p, closing_stock) for name, p in problems.items()}
    effort: dict[str, Any] = attrs.asdict(limits) | {"workers": 1}
    task = functools.partial(_solve, method=method, options=options, plugins=plugins, **effort)
    if executor is None and isinstance(cancel, Watchdog):
        task = functools.partial(task, watchdog=cancel)
    outcomes = [
        ScenarioOutcome(name=name, status="not_run", problem=p) for name, p in problems.items()
    ]
    base, *others = outcomes
    warnings = [f'"{o.name}" changes nothing.' for o in others if o.problem == base.problem]
    for index, findings in spread(
        task,
        problems.values(),
        executor=executor,
        workers=limits.workers,
        should_stop=(cancel or threading.Event()).is_set,
        warn=warnings.append,
    ):
        outcomes[index] = attrs.evolve(outcomes[index], **findings)
        if progress:
            progress(outcomes[index])
    best = [_with_best_plan(outcome, outcomes, rules) for outcome in outcomes]
    return WhatIf(
        complete=not any(o.interrupted or o.status == "not_run" for o in outcomes),
        settings={
            "version": version(),
            "method": chosen.name,
            "closing_stock": closing_stock,
            **attrs.asdict(limits),
        },
        warnings=tuple(warnings),
        scenarios={outcome.name: _against(outcome, best[0]) for outcome in best},
    )


def _solve(
    problem: Problem, cancel: threading.Event, /, watchdog: Watchdog | None = None, **arguments: Any
) -> dict[str, Any]:
    """The fields of an outcome that solving fills in. This runs wherever the executor says."""
    try:
        result = solve(problem, cancel=watchdog or cancel, **arguments)
    except InputError as error:
        return {"status": "refused", "message": "\n".join(m.message for m in error.errors)}
    except Exception as error:
        message = str(error) if isinstance(error, PluginError) else repr(error)
        return {"status": "failed", "message": message}
    findings: dict[str, Any] = {
        "status": result.status,
        "lower_bound": result.lower_bound,
        "interrupted": result.run.stopped == "cancelled",
        "warnings": result.warnings,
    }
    if not result.feasible:
        return findings | {"message": result.explanation or "No plan was found in time."}
    figures = figures_of(problem, result.plan, result.verdict)
    return findings | {"plan": result.plan, "figures": figures}


def _with_best_plan(
    outcome: ScenarioOutcome, outcomes: Sequence[ScenarioOutcome], rules: PluginRules
) -> ScenarioOutcome:
    """Try the other scenarios' plans, so that more freedom never seems dearer by bad luck."""
    if outcome.status not in ("feasible", "unknown"):
        return outcome
    for other in outcomes:
        if other.plan is None or other.name == outcome.name:
            continue
        with contextlib.suppress(InputError):  # it names something that this scenario lacks
            verdict = rules.check(outcome.problem, other.plan)
            is_cheaper = outcome.cost is None or verdict.cost.total < outcome.cost * _CHEAPER
            if verdict.feasible and is_cheaper:
                plan = attrs.evolve(other.plan, start_date=outcome.problem.horizon.start_date)
                outcome = attrs.evolve(
                    outcome,
                    status="feasible",
                    plan=plan,
                    plan_from=other.name,
                    figures=figures_of(outcome.problem, plan, verdict),
                    message=None,
                )
    return outcome


def _against(outcome: ScenarioOutcome, base: ScenarioOutcome) -> ScenarioOutcome:
    if outcome is base or not (outcome.figures and base.figures):
        return outcome
    names = {**base.figures, **outcome.figures}
    differences = {name: outcome.figures.get(name, 0) - base.figures.get(name, 0) for name in names}
    return attrs.evolve(outcome, differences=differences)
