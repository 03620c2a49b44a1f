"""Customers whose windows are so close that no one vehicle can serve two of them in a period."""

from __future__ import annotations

import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.formulations.arithmetic import exceeds
from vmi.model.arrays import Flags

_MOST_SITES = 250


def clashing_sets(needs: Needs) -> Flags:
    """`[set, customer]`: some sets in which every pair clashes."""
    arrays, reach = needs.arrays, needs.reach
    sites, there = arrays.sites, arrays.customers.site
    if len(sites) > _MOST_SITES or np.isinf(sites.closes[there]).all():
        return np.zeros((0, len(there)), np.bool_)
    minutes = arrays.roads.durations.copy()
    for via in range(len(sites)):
        np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    earliest = reach.arrival.min(axis=1, initial=np.inf, where=reach.serves)
    leaves = np.maximum(earliest, sites.opens[there]) + sites.service_time[there]
    too_late = exceeds(leaves[:, None] + minutes[np.ix_(there, there)], sites.closes[there])
    clash = too_late & too_late.T & ~np.eye(len(there), dtype=np.bool_)

    members, candidates = np.eye(len(there), dtype=np.bool_), clash.copy()
    for customer in np.argsort(-clash.sum(axis=1), kind="stable"):
        joins = members[:, customer] = members[:, customer] | candidates[:, customer]
        candidates[joins] &= clash[customer]
    return np.unique(members[members.sum(axis=1) > 1], axis=0)
