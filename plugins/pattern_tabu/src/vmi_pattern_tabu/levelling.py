"""Spreading the first patterns over the days, where the favourites ask too much of a fleet."""

import numpy as np

from vmi_pattern_tabu.choices import Choices
from vmi_pattern_tabu.numerics import TOLERANCE, Floats
from vmi_pattern_tabu.rationing import wanted
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.stocks import Stocks

_COMFORTABLE = 0.7  # of a fleet's room; a lighter day is left alone
_PASSES = 3


def level(stocks: Stocks, choices: Choices, schedules: Schedules) -> Schedules:
    """Change patterns to ease the fullest days, but only if one is more than its fleet can carry.

    The search would get there too, but at one customer an iteration.
    """
    room = _fleet_room(stocks)
    for _ in range(_PASSES):
        load, breach = _loads(stocks, schedules)
        total = load.sum(axis=0)
        if (total <= room + TOLERANCE).all():
            break
        pairs = [
            (customer, other)
            for customer in schedules.customer.tolist()
            for other in choices.alternatives(customer, schedules.pattern(customer))
        ]
        owner = np.array([customer for customer, _ in pairs], np.intp)
        others = Schedules(owner, choices.calendar([p for _, p in pairs]), schedules.depot[owner])
        other_load, other_breach = _loads(stocks, others)
        for customer in np.argsort(-load.sum(axis=(1, 2)), kind="stable").tolist():
            rows = np.flatnonzero((owner == customer) & (other_breach <= breach[customer]))
            totals = total - load[customer] + other_load[rows]
            strains = _strain(totals, room)
            if len(rows) and strains.min() < _strain(total, room) - TOLERANCE:
                total = totals[strains.argmin()]
                schedules = schedules.adopt(others, int(rows[strains.argmin()]))
    return schedules


def _fleet_room(stocks: Stocks) -> Floats:
    """`[depot, day]`: the space of all trips."""
    vehicles = stocks.arrays.vehicles
    each = (vehicles.capacity * vehicles.max_trips)[:, None]
    drives = (vehicles.count >= 1) & (each > 0)
    space = np.multiply(vehicles.count, each, out=np.zeros(drives.shape), where=drives)
    room = np.zeros((len(stocks.supply), stocks.arrays.periods))
    np.add.at(room, vehicles.depot, space)
    return room


def _loads(stocks: Stocks, rows: Schedules) -> tuple[Floats, Floats]:
    """The space that each row takes by `[row, depot, day]`, and its breach of stock rules."""
    delivered = wanted(stocks, rows)
    serves = rows.source[:, None] == np.arange(len(stocks.supply))[:, None]
    space = stocks.arrays.products.size @ delivered
    return serves * space[:, None], stocks.at_customers(rows, delivered)[1].round(6)


def _strain(load: Floats, room: Floats) -> Floats:
    over = np.maximum(load / np.maximum(room, TOLERANCE) - _COMFORTABLE, 0)
    strain: Floats = (over**2).sum(axis=(-2, -1))
    return strain
