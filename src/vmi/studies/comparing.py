"""Runs every method on every problem with every seed."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor

import attrs

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, PluginError
from vmi.formats.atomic import FilePath
from vmi.model.kinds import shown
from vmi.pipeline.declarations import Method
from vmi.pipeline.limits import Limits, read_limits
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry, version
from vmi.pipeline.runner import DIAGNOSIS
from vmi.pipeline.solving import solve
from vmi.solvers.dask_cluster import DaskClient
from vmi.solvers.executors import read_executor, spread
from vmi.studies import inputs
from vmi.studies.comparison import Comparison, Grid, Trial
from vmi.studies.inputs import Case, Problems
from vmi.studies.journal import Journal, key_of

_UNFINISHED = "Interrupted before the last trial, so differences are not tested."


def compare(
    problems: Problems,
    methods: Iterable[str | Method],
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    options: Mapping[str, object] | None = None,
    reference: FilePath | Mapping[str, float | None] | None = None,
    journal: FilePath | None = None,
    alpha: float = 0.05,
    log_cost: bool = False,
    plugins: Iterable[object] = (),
    executor: Executor | DaskClient | None = None,
    progress: Callable[[Trial], object] | None = None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Solve each problem with each method and seed, and test the differences.

    Parameters
    ----------
    problems
        Problems or their files, in a list or by name.
    seeds
        The seeds, or how many, counting from 1.
    time_limit, iterations, workers, plugins
        For each trial, as in `solve`.
    options
        Each goes to the methods that take it.
    reference
        Costs by problem name, or a CSV file of them, to measure gaps from.
    journal
        A file that keeps finished trials. One with the same problem, method, seed and settings
        is not run again.
    alpha
        The accepted chance of calling any difference real where there is none.
    log_cost
        Analyse the logarithm of cost, which suits problems of very different sizes.
    executor
        A `concurrent.futures.Executor` or Dask client to run trials side by side, each with one
        core unless `workers` is given. Without one they run one at a time.
    progress
        Called with each trial as it ends.
    cancel
        Set it to end early. Trials that it cuts short are dropped.

    Raises
    ------
    InputError
        An argument is wrong. A method that refuses a problem, or fails, only marks its trial.
    """
    executor = read_executor(executor)
    if executor is not None and workers is None:
        workers = 1
    limits = read_limits(time_limit, iterations, 1, workers)
    if not (isinstance(alpha, float) and 1e-4 <= alpha <= 0.5):
        raise InputError(f"expected a number from 0.0001 to 0.5, not {shown(alpha)}.", "alpha")
    plugins = list(plugins) if isinstance(plugins, Iterable) else plugins
    recipes = inputs.read_recipes(Registry(plugins), methods, options or {})
    if executor and (rules := PluginRules(plugins)):
        plugins = [*plugins, rules]
    cases, seed_list = inputs.read_cases(problems), inputs.read_seeds(seeds)
    best, remarks = _references(cases, reference)
    entries = list(itertools.product(cases, seed_list, recipes))
    bench = _Bench(limits, plugins, Journal(journal), executor, cancel or threading.Event())
    ended: dict[int, Trial] = {}
    for index, trial in bench.trials(entries):
        cost, target = trial.cost, best.get(trial.problem)
        gap = cost / target - 1 if target and cost is not None else None
        ended[index] = attrs.evolve(trial, gap=gap)
        if progress:
            progress(ended[index])
    trials, complete = [ended[index] for index in sorted(ended)], len(ended) == len(entries)
    grid = Grid(trials, [recipe.method.name for recipe in recipes], len(seed_list))
    # Testing a part would invite stopping as soon as the answer pleases.
    analyses, caveats = grid.analyses(alpha, log_cost) if complete else ((), [_UNFINISHED])
    return Comparison(
        complete=complete,
        settings={
            "version": version(),
            **attrs.asdict(limits, filter=lambda field, _: field.name != "seed"),
            "seeds": seed_list,
            "options": {recipe.method.name: recipe.given for recipe in recipes},
        },
        standings=grid.standings(),
        common_problems=grid.common,
        analyses=analyses,
        warnings=(*remarks, *caveats, *bench.warnings, *bench.journal.warnings),
        trials=tuple(trials),
    )


def _references(
    cases: list[Case], reference: FilePath | Mapping[str, float | None] | None
) -> tuple[dict[str, float], list[str]]:
    if reference is None:
        return {}, []
    costs = inputs.read_reference(reference)
    aliases = [case.alias for case in cases]
    best = {}
    for case in cases:
        # Files of one name in two folders may be different problems, with one cost between them.
        if cost := costs.get(case.alias if aliases.count(case.alias) == 1 else case.name):
            best[case.name] = cost
    lacking = ", ".join(case.name for case in cases if case.name not in best)
    return best, [f"No reference above 0, and so no gap, for: {lacking}."] if lacking else []


@attrs.frozen
class _Bench:
    limits: Limits
    plugins: Iterable[object]
    journal: Journal
    executor: Executor | None
    cancel: threading.Event
    warnings: list[str] = attrs.Factory(list)

    def trials(self, entries: list[tuple[Case, int, Recipe]]) -> Iterator[tuple[int, Trial]]:
        """Those in the journal, and then the others as they end, each with its entry's index."""
        seconds = self.limits.time_limit and float(self.limits.time_limit)  # 10 and 10.0 are one
        owed, jobs = [], []
        for index, (case, seed, recipe) in enumerate(entries):
            limits = attrs.evolve(self.limits, seed=seed, time_limit=seconds)
            key = key_of(version(), case.name, case.digest, _essence(recipe), limits)
            if known := self.journal.find(key):
                yield index, known
            else:
                owed.append((index, key))
                jobs.append(_Job(case, recipe.method, recipe.given, limits, self.plugins))
        for number, trial in self._run(jobs):
            if self.cancel.is_set():
                return
            index, key = owed[number]
            self.journal.add(key, trial)
            yield index, trial

    def _run(self, jobs: list["_Job"]) -> Iterator[tuple[int, Trial]]:
        if self.executor is not None:
            stop, warn = self.cancel.is_set, self.warnings.append
            return spread(_Job.run, jobs, executor=self.executor, should_stop=stop, warn=warn)
        # Each trial has all its cores to itself, so that its time means the same for any method.
        return enumerate(job.run(self.cancel) for job in jobs if not self.cancel.is_set())


@attrs.frozen
class _Job:
    """All that one trial needs, in a form that can travel to another machine."""

    case: Case
    method: Method
    options: Mapping[str, object]
    limits: Limits
    plugins: Iterable[object]

    def run(self, cancel: threading.Event) -> Trial:
        limits = self.limits
        trial = Trial(
            problem=self.case.name, method=self.method.name, seed=limits.seed, status="failed"
        )
        try:
            result = solve(
                self.case.problem(),
                self.method,
                time_limit=limits.time_limit,
                iterations=limits.iterations,
                seed=limits.seed,
                workers=limits.workers,
                options=self.options,
                plugins=self.plugins,
                cancel=cancel,
            )
        except InputError as error:
            reasons = "\n".join(mistake.message for mistake in error.errors)
            return attrs.evolve(trial, status="refused", message=reasons)
        except Exception as error:
            message = str(error) if isinstance(error, PluginError) else repr(error)
            return attrs.evolve(trial, message=message)
        # A plan that the search for causes came upon is not the method's.
        is_borrowed = result.feasible and any(s.kind == DIAGNOSIS for s in result.run.stages)
        return attrs.evolve(
            trial,
            status="unknown" if is_borrowed else result.status,
            cost=float(result.cost.total) if result.feasible and not is_borrowed else None,
            lower_bound=result.lower_bound and float(result.lower_bound),
            seconds=result.run.seconds,
            warnings=result.warnings,
        )


def _essence(recipe: Recipe) -> list[object]:
    """All that is known to decide what a method does, in a form that is the same in any process."""
    registry = recipe.registry
    steps = [
        (step, registry.owner(stage), recipe.options_for(stage, step.options))
        for step, stage in zip(recipe.method.steps, recipe.stages, strict=True)
    ]
    hooked = sorted(name for name, _ in registry.manager.list_name_plugin())
    return [recipe.method.name, steps, sorted(recipe.given.items()), hooked]
