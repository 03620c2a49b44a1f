"""`roll`: its arguments, and the loop of planning and carrying out."""

import functools
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError
from vmi.formats.files import Source
from vmi.model.features import Feature
from vmi.model.kinds import AMOUNT, Number, Place
from vmi.model.problem import Problem, require_problem
from vmi.model.roads import Floats
from vmi.model.sizes import MOST_PERIODS
from vmi.pipeline.declarations import Method
from vmi.pipeline.limits import SEED, read_limits
from vmi.pipeline.registry import version
from vmi.pipeline.solving import solve
from vmi.studies.closing import ClosingRule, closing_targets
from vmi.studies.rolling import demand as actual
from vmi.studies.rolling.accounts import account
from vmi.studies.rolling.patterns import narrowed
from vmi.studies.rolling.planner import Planner, why_not
from vmi.studies.rolling.rollout import RolledWindow, Rollout
from vmi.studies.rolling.windows import cut
from vmi.studies.rolling.world import World

_PERIODS = Number(1, MOST_PERIODS, whole=True)
_MOST_NOISE = 10
_MOST_WARNINGS = 10
_SHORTFALLS = {
    "no_closing_stock": "had a plan only without the closing-stock rule",
    "softened": "had a plan only with stock limits and patterns softened",
    "unplanned": "had no plan, so the rest of the previous one was driven",
}


def roll(
    problem: Problem,
    method: str | Method = "auto",
    *,
    periods: int | None = None,
    window: int | None = None,
    step: int = 1,
    demand: Source | None = None,
    noise: float = 0,
    demand_seed: int | None = None,
    closing_stock: ClosingRule | None = None,
    stockout_cost: float = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    options: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
    progress: Callable[[RolledWindow], object] | None = None,
    cancel: threading.Event | None = None,
) -> Rollout:
    """Plan a window, carry out its first periods against actual demand, and plan again.

    The problem's demand is the forecast, and its calendar repeats after its last period.

    Parameters
    ----------
    periods, window, step
        How many periods to carry out in all, to plan at a time, and to carry out of each plan.
        The first two default to the problem's horizon.
    demand
        Actual demand as `{customer: {product: series}}`, or a JSON or CSV file of it.
    noise, demand_seed
        Demand that is not given is drawn around the forecast, with `noise` times the forecast as
        its standard deviation. The seed defaults to `seed`.
    closing_stock
        A rule for the end of each window, as in `with_closing_stock`.
    stockout_cost
        The price of a unit that is missed where the problem has no shortage cost.
    time_limit, iterations, seed, workers, options, plugins
        For each window, as in `solve`.
    progress
        Called with each window once it is carried out.
    cancel
        Set it to end early, with the periods carried out so far.

    Raises
    ------
    InputError
        An argument is wrong, the method refuses the first window, or a cyclic problem has no plan
        to take opening stocks from. A window without a plan raises nothing; see `Rollout.windows`.
    """
    require_problem(problem)
    limits = attrs.asdict(read_limits(time_limit, iterations, seed, workers))
    demand_seed = limits["seed"] if demand_seed is None else demand_seed
    terms = _read_terms(problem, periods, window, step, noise, demand_seed, stockout_cost)
    used = actual.forecast(problem, terms.periods)
    used = actual.drawn(problem, used, terms.noise, terms.demand_seed) if terms.noise else used
    used = used if demand is None else actual.given(problem, used, demand)
    if closing_stock is not None:
        closing_targets(problem, closing_stock)  # refuses a wrong rule before any solving
    cancel = cancel or threading.Event()
    plugins = list(plugins) if isinstance(plugins, Iterable) else plugins
    auto = functools.partial(solve, **limits, plugins=plugins, cancel=cancel)
    chosen = functools.partial(auto, method=method, options=options)
    planner = Planner(solve=chosen, rescue=auto, targets=None, cancel=cancel)
    world = World(problem, _opening(problem, planner), used)
    if closing_stock is not None:
        opened = cut(problem, 0, problem.horizon.periods, world.opening)
        planner.targets = closing_targets(opened, closing_stock)
    windows = []
    for done in _rounds(world, planner, terms):
        windows.append(done)
        if progress:
            progress(done)
    settings = {
        "version": version(),
        "method": method if isinstance(method, str) else method.name,
        **attrs.asdict(terms),
        "closing_stock": closing_stock,
        **limits,
    }
    warnings = [*_remarks(world, windows, terms), *list(planner.warnings)[:_MOST_WARNINGS]]
    return account(
        world,
        windows=windows,
        warnings=warnings,
        settings=settings,
        stockout_cost=terms.stockout_cost,
        rules=PluginRules(plugins),
    )


@attrs.frozen(kw_only=True)
class _Terms:
    periods: int
    window: int
    step: int
    noise: float
    demand_seed: int
    stockout_cost: float


def _read_terms(
    problem: Problem,
    periods: object,
    window: object,
    step: object,
    noise: object,
    demand_seed: object,
    stockout_cost: object,
) -> _Terms:
    place, cycle = Place([]), problem.horizon.periods
    terms = _Terms(
        periods=_PERIODS.parse(cycle if periods is None else periods, place.key("periods")),
        window=_PERIODS.parse(cycle if window is None else window, place.key("window")),
        step=_PERIODS.parse(step, place.key("step")),
        noise=Number(0, _MOST_NOISE).parse(noise, place.key("noise")),
        demand_seed=SEED.parse(demand_seed, place.key("demand_seed")),
        stockout_cost=AMOUNT.parse(stockout_cost, place.key("stockout_cost")),
    )
    if place.mistakes:
        raise InputError(place.mistakes)
    if terms.step > terms.window:
        message = f"a window of {terms.window} periods has no {terms.step} to carry out."
        raise InputError(f"{message} Shorten the step, or lengthen the window.", "step")
    if Feature.PATTERNS in problem.features and terms.window % cycle:
        message = f"patterns repeat every {cycle} periods, and a window must see whole cycles."
        raise InputError(f"{message} Give {cycle}, or a multiple.", "window")
    return terms


def _opening(problem: Problem, planner: Planner) -> Floats:
    """`[site, product]`. A cyclic problem opens with what its own plan needs."""
    arrays = problem.arrays
    stock = np.concatenate([arrays.depots.initial, arrays.customers.initial])
    if not problem.horizon.cyclic:
        return stock
    result = planner.solve(problem)
    if not result.feasible and not planner.cancel.is_set():
        raise InputError(
            f"a cyclic problem takes its opening stocks from a plan, and none was found. "
            f"{why_not(result)} Give more time, or remove cyclic and give initial stocks.",
            "horizon.cyclic",
        )
    planner.plan = result.plan
    for site, held in result.verdict.opening_stock.items():
        for product, quantity in held.items():
            stock[arrays.sites.index[site], arrays.products.index[product]] = quantity
    return stock


def _rounds(world: World, planner: Planner, terms: _Terms) -> Iterator[RolledWindow]:
    while world.now < terms.periods and not planner.cancel.is_set():
        window = cut(world.problem, world.now, terms.window, world.stock)
        window = narrowed(window, world.problem, world.visits)
        periods = min(terms.step, terms.periods - world.now)
        if (done := planner.replan(window, world.now, periods)) is None:
            return
        for _ in range(periods):
            world.carry_out(planner.plan, world.now - planner.planned_at + 1)
        yield done


def _remarks(world: World, windows: Sequence[RolledWindow], terms: _Terms) -> Iterator[str]:
    for outcome, wording in _SHORTFALLS.items():
        if hit := [window for window in windows if window.outcome == outcome]:
            yield (
                f"{len(hit):,} of {len(windows):,} windows {wording}. In the one whose period 1 "
                f"is period {hit[0].first} of the run: {hit[0].reason}"
            )
    if Feature.SMALL_BUCKET in world.problem.features and len(windows) > 1:
        yield "The cost carries a small-bucket setup over, but each window plans as if none stood."
    stores, index = world.problem.arrays.customers, world.problem.arrays.products.index
    if not terms.stockout_cost and any(
        out.lost and not stores.loses_sales[stores.index[out.customer], index[out.product]]
        for out in world.stockouts
    ):
        yield "Some missed demand has no price, and is not in the cost. Give a stockout cost."
