"""A light stand-in for the model without routes, which has no quantity by customer and product.

Each customer follows a path of spells: a visit, and the periods until the next, whose needs it
brings. Such paths imply inequalities (53) and (55). What is delivered even earlier is pooled over
the customers, within the room that their spells leave.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmi import mip
from vmi_production_routing.arrays import TOLERANCE, Floats, Indices, before
from vmi_production_routing.estimates import TravelCosts
from vmi_production_routing.needs import Needs

_LONGEST_SPELL = 15
_USABLE_ROOM = 0.8
"""With several products, some of the spare room is where the surplus is of no use."""


class _Spells(NamedTuple):
    """By spell: a visit in period `first`, and none again before period `end`."""

    customer: Indices
    first: Indices
    end: Indices
    units: Floats
    holding: Floats
    room: Floats


class PooledModel:
    """`lots`, `visited[customer, period]` and `trips[period]`, at the estimated cost of driving.

    Visits may be fractions, and so may trips unless loads are few.
    """

    def __init__(self, needs: Needs, costs: TravelCosts, fill: float = 1.0) -> None:
        self._needs, problem, arrays = needs, needs.problem, needs.problem.arrays
        self.model = model = mip.Model()
        visit_cost = costs.visit + arrays.customers.stop_cost[:, None]
        self.visited = model.variables(needs.open.shape, upper=1, cost=visit_cost, where=needs.open)
        dispatch, count = costs.dispatch + arrays.vehicles.fixed_cost[0], arrays.vehicles.count[0]
        self.trips = model.variables(
            arrays.periods, upper=count, cost=dispatch, integer=needs.loads_are_few
        )
        shipped = self._add_shipments()
        space = (shipped * needs.size[:, None]).sum(axis=0)
        model.add(space <= (self.visited * needs.most_drop).sum(axis=0))
        model.add(space <= needs.fleet_room(fill))
        if np.isfinite(needs.capacity):
            model.add(space <= self.trips * needs.capacity)
        model.add(self.visited <= self.trips, where=needs.open & needs.loads_are_few)
        self.lots = mip.add_production(model, problem)
        model.update(self.lots.made, integer=False)
        mip.add_depot_stock(model, problem, shipped[None], self.lots)

    def _add_shipments(self) -> mip.Expression:
        """Units by `[product, period]`."""
        model, needs = self.model, self._needs
        customers, periods = needs.open.shape
        spells = _Spells(*map(np.concatenate, zip(*_spells(needs), strict=True)))
        chosen = model.variables(len(spells.first), cost=spells.holding)
        idle_so_far = ~before(needs.delivered).any(axis=1)
        first_visit = model.variables((customers, periods), where=idle_so_far & needs.open)
        never = model.variables(customers, where=~needs.delivered.any(axis=(1, 2)))
        ends = chosen.sum_by((spells.customer, spells.end), (customers, periods + 1))
        model.add(first_visit.sum(axis=1) + never == 1)
        model.add(first_visit + ends[:, :-1] == self.visited)
        starts = chosen.sum_by((spells.customer, spells.first), (customers, periods))
        model.add(starts == self.visited)

        weight = needs.delivered[:, :, -1:] + TOLERANCE * (
            needs.most_units.sum(axis=2, keepdims=True) > 0
        )
        holding = (needs.problem.arrays.customers.holding_cost * weight).sum(axis=0)
        holding /= np.maximum(weight.sum(axis=0), TOLERANCE)
        most = needs.most_units.sum(axis=0)
        early = model.variables(most.shape, upper=most.cumsum(axis=1), cost=holding)
        room, freed = model.variables(periods), chosen * spells.room
        change = freed.sum_by(spells.first, periods) - freed.sum_by(spells.end, periods + 1)[:-1]
        model.add(room == _previous(room) + change)
        usable = _USABLE_ROOM if len(needs.size) > 1 else 1
        model.add((early * needs.size[:, None]).sum(axis=0) <= room * usable)

        shipped = model.variables(most.shape, upper=most)
        due = (chosen[:, None] * spells.units).sum_by(spells.first, periods).transpose(1, 0)
        model.add(shipped == due + early - _previous(early))
        return shipped


def _spells(needs: Needs) -> Iterator[_Spells]:
    """The spells of each length whose needs fit the store and one vehicle."""
    needed, periods = needs.delivered, needs.open.shape[1]
    holding = needs.problem.arrays.customers.holding_cost
    price, paid = holding.cumsum(axis=2), (holding * needed).cumsum(axis=2)
    earlier, price_before, paid_before = before(needed), before(price), before(paid)
    may_end = np.pad(needs.open, ((0, 0), (0, 1)), constant_values=True)
    chances = needs.open.cumsum(axis=1)
    for length in range(1, periods + 1):
        who, first = np.nonzero(needs.open[:, : periods - length + 1] & may_end[:, length:])
        at_first, at_last = (who, slice(None), first), (who, slice(None), first + length - 1)
        units = needed[at_last] - earlier[at_first]
        stock = needs.unserved[at_first] + needed[at_last]
        room = needs.most_space[who, first] - stock @ needs.size
        fits = (room >= -TOLERANCE) & (stock <= needs.most_stock[at_first] + TOLERANCE).all(axis=1)
        fits &= units @ needs.size <= needs.capacity + TOLERANCE
        skipped = chances[who, first + length - 1] - chances[who, first]
        kept = (fits & (skipped < _LONGEST_SPELL)) | (skipped == 0) | ~units.any(axis=1)
        cost = needed[at_last] * (price[at_last] - price_before[at_first])
        cost = (cost - paid[at_last] + paid_before[at_first]).sum(axis=1)
        room = room.clip(0, needs.most_drop[who].sum(axis=1))
        yield _Spells(
            who[kept], first[kept], first[kept] + length, units[kept], cost[kept], room[kept]
        )


def _previous(levels: mip.Variables) -> mip.Expression:
    periods = np.arange(levels.shape[-1])
    return levels[..., periods - 1] * (periods > 0)
