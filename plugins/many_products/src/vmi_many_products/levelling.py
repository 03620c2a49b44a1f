"""Spreads deliveries that are too much for one period's vehicles over the periods around it.

The thesis assumes a fleet without limit and any number of visits a day, and so needs none of this.
"""

import numpy as np

from vmi import Problem
from vmi.plugin import Allocation
from vmi_many_products.arrays import TINY, Floats, Ints
from vmi_many_products.deliveries import as_allocation
from vmi_many_products.fleet import fleet_room
from vmi_many_products.limits import StockLimits
from vmi_many_products.loading import take


def levelled_allocation(problem: Problem, limits: StockLimits, units: Floats) -> Allocation:
    return as_allocation(problem, _level(problem, limits, units))


def _level(problem: Problem, limits: StockLimits, units: Floats) -> Floats:
    """Put off what can wait, then bring forward what there is room for. Stock limits are kept."""
    units, periods = units.copy(), problem.arrays.periods
    if problem.rules.split_deliveries and np.isinf(fleet_room(problem)).all():
        return units
    for period in range(periods):
        later = _nearest_open(limits, range(period + 1, periods))
        spare = units[:, :, : period + 1].sum(axis=2) - limits.least[:, :, period]
        _shed(problem, units, period, later, spare)
    for period in reversed(range(periods)):
        earlier = _nearest_open(limits, range(period - 1, -1, -1))
        most = limits.most[np.arange(len(units)), :, earlier]
        _shed(problem, units, period, earlier, most - units[:, :, :period].sum(axis=2))
    return units


def _nearest_open(limits: StockLimits, periods: range) -> Ints:
    """`[customer]`: the first of these periods in which it is open, or -1."""
    nearest = np.full(len(limits.open), -1, np.intp)
    for period in reversed(periods):
        nearest[limits.open[:, period]] = period
    return nearest


def _shed(problem: Problem, units: Floats, period: int, target: Ints, leeway: Floats) -> None:
    """Move what does not fit to each customer's `target` period, within `leeway` by product."""
    size, whole = problem.arrays.products.size, ~problem.arrays.products.divisible
    movable = np.clip(leeway, 0, units[:, :, period]) * (target >= 0)[:, None]
    volume = units[:, :, period] @ size
    fixed = volume - movable @ size
    trucks = _trucks(problem, period)
    if (_pack(trucks, volume)[1] >= -TINY).all():
        return
    truck_of, room = _pack(trucks, fixed)
    # Customers that must be visited anyway have first call on the room that is left.
    for customer in np.argsort(-fixed, kind="stable"):
        truck = truck_of[customer] if fixed[customer] > TINY else int(room.argmax())
        kept = take(movable[customer], size[None], room[[truck]], whole)
        room[truck] -= kept @ size
        units[customer, :, period] -= movable[customer] - kept
        units[customer, :, target[customer]] += movable[customer] - kept


def _trucks(problem: Problem, period: int) -> Floats:
    """The space of each trip, largest first; where loads can be split, of all trips as one."""
    if problem.rules.split_deliveries:
        return fleet_room(problem)[[period]]
    vehicles = problem.arrays.vehicles
    trips = np.minimum(
        vehicles.count[:, period] * vehicles.max_trips, len(problem.arrays.customers)
    )
    spaces = np.repeat(vehicles.capacity, trips.astype(np.intp))
    return np.append(np.sort(spaces)[::-1], 0.0)


def _pack(trucks: Floats, volume: Floats) -> tuple[Ints, Floats]:
    """Each customer's truck and each truck's room, with the largest loads placed first."""
    truck_of, room = np.zeros(len(volume), np.intp), trucks.copy()
    for customer in np.argsort(-volume, kind="stable"):
        truck_of[customer] = room.argmax()
        room[truck_of[customer]] -= volume[customer]
    return truck_of, room
