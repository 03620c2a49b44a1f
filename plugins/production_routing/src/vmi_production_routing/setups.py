"""The first subproblem of section 6: lot sizing, with an estimate of what delivery costs."""

from collections.abc import Sequence

import numpy as np

import vmi
from vmi import mip
from vmi.plugin import Allocation, Context
from vmi_production_routing import diversification, inequalities
from vmi_production_routing.arrays import TOLERANCE, Flags, Floats, before, round_up
from vmi_production_routing.estimates import estimate_travel
from vmi_production_routing.late_lots import late_lots
from vmi_production_routing.needs import Needs
from vmi_production_routing.options import SetupOptions
from vmi_production_routing.pooled import PooledModel
from vmi_production_routing.schedule import Schedule

_GAP = 0.002
_SECOND_SHARE, _SEARCH_SHARE = 0.4, 0.25


def choose_setups(
    problem: vmi.Problem, context: Context, options: SetupOptions, plan: vmi.Plan | None
) -> Allocation:
    """Lots, with deliveries at the last moment.

    If the solver finds no schedule, the lots are the plan's own, or else made at the last moment.
    """
    mip.warm_up()
    needs, known = Needs(problem), Schedule.of_plan(problem, plan or vmi.Plan())
    set_up, made = known.set_up, known.made
    if problem.arrays.depots.makes.any():
        pooled = PooledModel(needs, estimate_travel(known))
        if (solution := _solve(pooled, needs, context, options)).found:
            set_up, made = _read(solution, pooled.lots, problem)
        elif not made.any():
            made = _last_moment(needs)
            set_up = made > 0
    delivered = needs.latest_deliveries()
    visited = np.asarray(delivered.any(axis=1))
    return Schedule(problem, visited, delivered, set_up, made).to_allocation()


def _read(solution: mip.Solution, lots: mip.Lots, problem: vmi.Problem) -> tuple[Flags, Floats]:
    # Where time ran out, a big bucket can still take every setup that is a fraction.
    level = TOLERANCE + (0.5 if problem.arrays.depots.small_bucket[0] else 0)
    set_up, made = solution[lots.set_up[0]] > level, solution[lots.made[0]]
    totals = round_up(made.cumsum(axis=1))
    made = np.where(problem.arrays.products.divisible[:, None], made, totals - before(totals))
    return set_up, made.clip(min=0) * set_up


def _last_moment(needs: Needs) -> Floats:
    plant, runs = needs.problem.arrays.depots, needs.problem.arrays.production_periods
    due, capacity = needs.made - before(needs.made), plant.production_capacity[0]
    return late_lots(due, plant.usage[0], capacity, runs, small_bucket=plant.small_bucket[0])[0]


def _solve(
    pooled: PooledModel, needs: Needs, context: Context, options: SetupOptions
) -> mip.Solution:
    model, lots = pooled.model, pooled.lots
    if options.inequalities:
        inequalities.add_setup_inequalities(model, needs, lots)
        inequalities.add_dispatch_inequalities(model, needs, pooled.trips)
    _diversify(model, lots, options.avoid_setups)
    rounded = _round(pooled, needs, context)
    start, share = (rounded, _SEARCH_SHARE) if rounded.status == "feasible" else (None, 1)
    searched = mip.solve(model, context, share=share, gap=_GAP, start=start)
    return searched if searched.found else rounded


def _diversify(model: mip.Model, lots: mip.Lots, avoided: Sequence[str]) -> None:
    """Differ from each schedule in what is paid for: a setup, or in a small bucket a start-up."""
    arrays, paid = lots.problem.arrays, lots.set_up[0]
    if avoided and arrays.depots.small_bucket[0]:
        # (46) bounds start-ups only from below, so a cut could be met by paying for an unreal one.
        set_up, paid = lots.set_up[0], lots.start_up[0]
        runs = np.flatnonzero(arrays.production_periods)
        model.add(paid <= set_up)
        model.add(paid[:, runs[1:]] <= 1 - set_up[:, runs[:-1]])
    for text in avoided:
        diversification.add_cut(model, paid, text, changes=1, option="avoid_setups")


def _round(pooled: PooledModel, needs: Needs, context: Context) -> mip.Solution:
    """The better of two roundings: all products at once, and period by period."""
    set_up = pooled.lots.set_up[0]
    by_product = [set_up]
    by_period = [set_up[None, :, period] for period in range(set_up.shape[1])]
    small = needs.problem.arrays.depots.small_bucket[0]
    first, second = (by_period, by_product) if small else (by_product, by_period)
    trips = [pooled.trips[None]] if needs.loads_are_few else []
    one = mip.dive(pooled.model, context, first + trips)
    if not one.found:
        return one
    other = mip.dive(pooled.model, context, second + trips, share=_SECOND_SHARE)
    better = one.status != "feasible" or other.objective < one.objective
    return other if other.status == "feasible" and better else one
