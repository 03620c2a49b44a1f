"""What making the goods, and holding them somewhere, must cost.

All stock of a product, wherever it lies, is charged one common rate; each site pays only the
difference to its own. Goods that are in the system anyway are then paid for, whatever is shipped.
"""

from __future__ import annotations

import numpy as np

from vmi.builtin.bounds.needs import Needs, floors
from vmi.builtin.bounds.schedules import Schedules, cheapest_calendars
from vmi.formulations.arithmetic import ratio, times, whole_trips
from vmi.model.roads import Floats

_LONGEST_RUN = 32  # periods; a lot that lasts longer is priced as one that lasts this long


def least_made(needs: Needs) -> Floats:
    """`[product, period]`: the least that all lines together have made by then."""
    depots = needs.arrays.depots
    short = needs.due.sum(axis=0) - depots.receipts.sum(axis=0).cumsum(axis=1)
    if needs.problem.horizon.cyclic:
        short[:, :-1] = 0
    else:
        floor = floors(depots, np.ones_like(depots.listed), needs.arrays.periods)
        short += (floor - depots.initial[:, :, None]).sum(axis=0)
    short = np.where(short > 1e-4, short, 0) * (not depots.unlimited.any())
    return np.maximum.accumulate(short, axis=1)


def common_rates(needs: Needs) -> list[Floats]:
    """Rates by `[product, period]` that are worth trying: none, and the cheapest depot's."""
    arrays = needs.arrays
    depots, customers = arrays.depots, arrays.customers
    rate = depots.holding_cost.min(axis=0, initial=np.inf, where=depots.listed[:, :, None])
    rate = np.where(np.isfinite(rate) & (not needs.problem.horizon.cyclic), rate, 0)
    if not rate.any():
        return [rate]
    roomy = np.isinf(most_held(needs))
    rate = np.minimum(rate, customers.holding_cost.min(axis=0, initial=np.inf, where=roomy))
    undercut = (customers.holding_cost < rate) & customers.listed[:, :, None]
    return [rate, 0 * rate] if undercut.any() else [rate]


def supply_cost(schedules: Schedules, rate: Floats) -> float:
    """Production, and all holding but what `Schedules` finds at the costs above `rate`."""
    needs, arrays = schedules.needs, schedules.needs.arrays
    depots, customers = arrays.depots, arrays.customers
    floor = floors(depots, np.ones_like(depots.listed), arrays.periods)
    excess = customers.holding_cost - rate
    cost = np.vdot(depots.holding_cost - rate, floor) + np.vdot(excess.clip(min=0), schedules.held)
    if rate.any():
        cost -= times(-excess, most_held(needs)).sum()

    made = least_made(needs)
    supplied = (depots.initial[:, :, None] + depots.receipts.cumsum(axis=2)).sum(axis=0)
    in_all = supplied + made + needs.unserved.sum(axis=0)
    at_floors = floor.sum(axis=0) + schedules.held.sum(axis=0)
    cost += np.vdot(rate, np.maximum(in_all, at_floors))
    return float(cost + _making(needs, made, rate * (in_all >= at_floors - 1e-9)))


def most_held(needs: Needs) -> Floats:
    """`[customer, product, period]`: the highest closing stock."""
    customers, size = needs.arrays.customers, needs.arrays.products.size[:, None]
    most = np.minimum(customers.max_by_period, ratio(customers.capacity_by_period[:, None], size))
    if needs.problem.rules.storage_check == "after_delivery":
        most = np.maximum(most - needs.demand, 0)
    return np.where(customers.listed[:, :, None], most, 0)


def _making(needs: Needs, made: Floats, rate: Floats) -> float:
    """Unit costs, setups, and holding what is made early to save a setup."""
    arrays, depots = needs.arrays, needs.arrays.depots
    some = (made[:, -1] > 0) & depots.makes.any(axis=0)
    if not some.any():
        return 0.0
    makes, made, rate = depots.makes[:, some], made[some], rate[some]
    unit = depots.unit_cost[:, some].min(axis=0, initial=np.inf, where=makes)
    setup = depots.setup_cost[:, some].min(axis=0, initial=np.inf, where=makes)
    largest = ratio(depots.production_capacity[:, None], depots.usage[:, some])
    largest = largest.max(axis=0, initial=1e-9, where=makes)
    carries_over = (makes & depots.small_bucket[:, None]).any(axis=0)
    runs = np.where(carries_over, 1, whole_trips(made[:, -1] / largest).clip(min=1))

    periods, width = arrays.periods, min(arrays.periods, _LONGEST_RUN)
    lots = np.pad(np.diff(made, axis=1, prepend=0), ((0, 0), (0, width)))
    spans = np.arange(periods)[:, None] + np.arange(width)
    rates = np.pad(rate, ((0, 0), (0, width)))[:, spans]
    gaps = (lots[:, spans] * (rates.cumsum(axis=2) - rates)).cumsum(axis=2)
    gaps += np.where(arrays.production_periods, (setup * ~carries_over)[:, None], np.inf)[..., None]
    opening = np.where(np.pad(made, ((0, 0), (1, 0))) > 0, np.inf, 0)
    lot_sizing = cheapest_calendars(opening, gaps) + setup * carries_over
    return float(unit @ made[:, -1] + np.maximum(lot_sizing, runs * setup).sum())
