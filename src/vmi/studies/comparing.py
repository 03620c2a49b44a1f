"""Runs every method on every problem with every seed."""

import itertools
import threading
from collections.abc import Callable, Iterable, Mapping

import attrs

from vmi.errors import InputError, PluginError
from vmi.formats.atomic import FilePath
from vmi.model.kinds import shown
from vmi.pipeline.declarations import Method
from vmi.pipeline.limits import Limits, read_limits
from vmi.pipeline.recipe import Recipe
from vmi.pipeline.registry import Registry, version
from vmi.pipeline.runner import DIAGNOSIS
from vmi.pipeline.solving import solve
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
    progress: Callable[[Trial], object] | None = None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Solve each problem with each method and seed, one at a time, and test the differences.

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
    progress
        Called with each trial as it ends.
    cancel
        Set it to end early. The trial that it cuts short is dropped.

    Raises
    ------
    InputError
        An argument is wrong. A method that refuses a problem, or fails, only marks its trial.
    """
    limits = read_limits(time_limit, iterations, 1, workers)
    if not (isinstance(alpha, float) and 1e-4 <= alpha <= 0.5):
        raise InputError(f"expected a number from 0.0001 to 0.5, not {shown(alpha)}.", "alpha")
    plugins = list(plugins) if isinstance(plugins, Iterable) else plugins
    recipes = inputs.read_recipes(Registry(plugins), methods, options or {})
    cases, seed_list = inputs.read_cases(problems), inputs.read_seeds(seeds)
    best, remarks = _references(cases, reference)
    bench = _Bench(limits, plugins, Journal(journal), cancel)
    trials = []
    for case, seed, recipe in itertools.product(cases, seed_list, recipes):
        if (trial := bench.trial(case, recipe, seed)) is None:
            break
        cost, target = trial.cost, best.get(case.name)
        trials.append(
            attrs.evolve(trial, gap=cost / target - 1 if target and cost is not None else None)
        )
        if progress:
            progress(trials[-1])
    complete = len(trials) == len(cases) * len(seed_list) * len(recipes)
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
        warnings=(*remarks, *caveats, *bench.journal.warnings),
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
    cancel: threading.Event | None

    def trial(self, case: Case, recipe: Recipe, seed: int) -> Trial | None:
        """The trial, from the journal if it is there; None once cancelled."""
        limits = attrs.evolve(self.limits, seed=seed, time_limit=self._seconds())
        key = key_of(version(), case.name, case.digest, _essence(recipe), limits)
        if known := self.journal.find(key):
            return known
        if self.cancel and self.cancel.is_set():
            return None
        trial = self._run(case, recipe, seed)
        if self.cancel and self.cancel.is_set():
            return None
        self.journal.add(key, trial)
        return trial

    def _seconds(self) -> float | None:
        return self.limits.time_limit and float(self.limits.time_limit)  # 10 and 10.0 are one

    def _run(self, case: Case, recipe: Recipe, seed: int) -> Trial:
        trial = Trial(problem=case.name, method=recipe.method.name, seed=seed, status="failed")
        try:
            result = solve(
                case.problem(),
                recipe.method,
                time_limit=self.limits.time_limit,
                iterations=self.limits.iterations,
                seed=seed,
                workers=self.limits.workers,
                options=recipe.given,
                plugins=self.plugins,
                cancel=self.cancel,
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
