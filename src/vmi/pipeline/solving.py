"""The library's entry points for solving, bounding and generating."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor

from vmi.checking import Verdict
from vmi.checking import check as check_model
from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, PluginError
from vmi.model.pins import GIVEN_PINS
from vmi.model.plan import Plan
from vmi.model.problem import Problem, require_problem
from vmi.model.records import changed
from vmi.pipeline.declarations import Method, Step, call_with
from vmi.pipeline.findings import Findings
from vmi.pipeline.limits import read_limits
from vmi.pipeline.options import options_of, parse_options
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry
from vmi.pipeline.replanning.changes import measures
from vmi.pipeline.replanning.keeping import marked
from vmi.pipeline.replanning.start import Start, read_start
from vmi.pipeline.replanning.steadying import steadied
from vmi.pipeline.runner import Runner
from vmi.pipeline.swaps import with_stages
from vmi.results import Bound, Cause, Progress, Result
from vmi.solvers.dask_cluster import DaskClient
from vmi.solvers.executors import read_executor

_NO_PLAN = Cause(
    code="infeasible",
    message="No plan keeps every rule; this is proved, but no single limit was found at fault.",
    remedy="Give more time for a fuller explanation, or allow shortages to see where they fall.",
)


def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    options: Mapping[str, object] | None = None,
    clustering: str | None = None,
    allocation: str | None = None,
    routing: str | None = None,
    improvement: str | Sequence[str] | None = None,
    start: Plan | Result | None = None,
    shift: int | None = None,
    keep_periods: int = 0,
    executor: Executor | DaskClient | None = None,
    plugins: Iterable[object] = (),
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Plan a problem, and return the best checked plan.

    Parameters
    ----------
    time_limit
        Seconds of wall time for all stages; 10, unless `iterations` is given.
    iterations
        Stop by effort, so that the same problem, seed and workers give the same plan.
    workers
        Cores to use; default all.
    options
        Values by option name, or by "stage.option" to reach one stage only.
    clustering, allocation, routing
        A stage to use in place of the method's own.
    improvement
        One stage or several, in place of the method's own.
    start
        An earlier plan to begin from; it may be partial or infeasible. If it is feasible, the
        result costs no more. What is `pinned` in it comes back unchanged.
    shift
        How many of the start's periods have passed; by default, the days between its
        `start_date` and the problem's, or else 0.
    keep_periods
        Hold the routes and production of this many first periods as the start has them.
    executor
        A `concurrent.futures.Executor` or a Dask client, where stages may run independent pieces
        of work in place of the local cores.
    plugins
        Plugins, stages or methods to add for this call.
    progress
        Called several times a second.
    cancel
        Set it to end the run early with the best plan so far.

    Raises
    ------
    InputError
        An argument is wrong, or the method does not support a rule of this problem, or pins.
    PluginError
        A stage failed before any step had given a plan. After that, a failure is a warning.
    """
    started = time.monotonic()
    limits = read_limits(time_limit, iterations, seed, workers)
    registry = Registry(plugins)
    chosen, remarks = with_stages(
        registry,
        method if isinstance(method, Method) else registry.method(method),
        {
            "clustering": clustering,
            "allocation": allocation,
            "routing": routing,
            "improvement": improvement,
        },
    )
    require_problem(problem)
    executor = read_executor(executor)
    earlier = read_start(problem, start, shift, keep_periods)
    recipe = Recipe(registry, chosen, options or {})
    recipe.check(problem, earlier)
    recipe.warnings += remarks
    if recipe.rules:
        recipe.rules.check(problem, Plan())  # so that a rule refuses wrong data before any work
    runner = Runner(problem, recipe, limits, progress, cancel, started, earlier, executor)
    run, findings = runner.run(wants_plan=True)
    if findings.best is None:
        findings.offer(earlier.plan or Plan())
    assert findings.best is not None
    plan, verdict = steadied(problem, *findings.best, earlier)
    if plan is not findings.best[0] and not recipe.rules.added_to(verdict, problem, plan).feasible:
        plan, verdict = findings.best
    findings.warn_of_barred_plan()
    if findings.status == "infeasible":
        plan = Plan()
        verdict = recipe.rules.added_to(check_model(problem, plan, briefly=True), problem, plan)
    elif chosen.figures and verdict.feasible:
        try:
            findings.figures |= {k: float(v) for k, v in chosen.figures(problem, plan).items()}
        except Exception as error:
            findings.warn(f'The figures of the method "{chosen.name}" failed: {error!r}.')
    if findings.status != "infeasible":
        plan = changed(marked(problem, plan, earlier), start_date=problem.horizon.start_date)
        if earlier.plan is not None:
            findings.figures |= measures(earlier.plan, plan)
        if findings.relies_on_pins:
            findings.warn(GIVEN_PINS)
    return Result(
        status=findings.status,
        plan=plan,
        verdict=verdict,
        lower_bound=verdict.cost.total if findings.status == "optimal" else findings.lower_bound,
        causes=_causes(findings),
        warnings=tuple(findings.warnings),
        figures=findings.figures,
        run=run,
    )


def check(problem: Problem, plan: Plan | Result, *, plugins: Iterable[object] = ()) -> Verdict:
    """Cost a plan and list every rule that it breaks, of the model or of a plugin.

    Of a result, the plan is judged afresh; what a plugin's rule found in it stands.

    Raises `InputError` if the plan names an id or a period that the problem does not have, and
    `PluginError` if a plugin's rule fails.
    """
    plugins = list(plugins) if isinstance(plugins, Iterator) else plugins
    if plugins:
        Registry(plugins)  # refuses a misspelt hook, whose rule would go unchecked
    rules = PluginRules(plugins)
    for warning in rules.warnings:
        logging.getLogger("vmi").warning(warning)
    if isinstance(plan, Result):
        return rules.check(problem, plan.plan, plan.verdict)
    return rules.check(problem, plan)


def bound(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    options: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Bound:
    """Prove a cost that no plan can beat; more time gives a better one. Arguments as `solve`."""
    started = time.monotonic()
    limits = read_limits(time_limit, iterations, seed, workers)
    chosen = Method(name=method, summary="", steps=[Step("bound", method)])
    require_problem(problem)
    recipe = Recipe(Registry(plugins), chosen, options or {})
    recipe.check(problem, Start())
    run, findings = Runner(problem, recipe, limits, progress, cancel, started).run(wants_plan=False)
    return Bound(
        lower_bound=findings.lower_bound,
        infeasible=findings.status == "infeasible",
        causes=_causes(findings),
        warnings=tuple(findings.warnings),
        figures=findings.figures,
        run=run,
    )


def generate(
    family: str,
    *,
    seed: int = 1,
    options: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
) -> Problem:
    """A random problem of a named family. The same seed and options give the same problem."""
    seed = read_limits(None, None, seed, None).seed
    registry = Registry(plugins)
    chosen = registry.generator(family)
    values = parse_options(options_of(chosen.options), options or {})
    try:
        typed = chosen.options(**values) if chosen.options else None
    except ValueError as error:
        raise InputError(getattr(error, "errors", str(error)), "options") from None
    try:
        problem = call_with(chosen.function, seed=seed, options=typed)
        if not isinstance(problem, Problem):
            raise TypeError(f"it gave {type(problem).__name__} where a Problem was due")
    except InputError:
        raise
    except Exception as error:
        message = f'The plugin "{registry.owner(chosen)}" failed to generate "{family}": {error!r}.'
        raise PluginError(message) from error
    return problem


def _causes(findings: Findings) -> tuple[Cause, ...]:
    return tuple(findings.causes) or ((_NO_PLAN,) if findings.status == "infeasible" else ())
