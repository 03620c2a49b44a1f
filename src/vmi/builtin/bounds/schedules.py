"""Each customer by itself: its cheapest calendar, given a price for a visit.

Between two visits a customer lives on what it held after the first. That bounds its holding and
shortage costs whatever the quantities, and its store bounds the gap.
"""

from __future__ import annotations

import numpy as np

from vmi.builtin.bounds.needs import Needs
from vmi.formulations.arithmetic import exceeds
from vmi.model.arrays import Flags
from vmi.model.roads import Floats

_MOST_CELLS = 8_000_000  # longer gaps than fit in this are priced as the longest that does


def cheapest_calendars(opening: Floats, gaps: Floats) -> Floats:
    """The least cost, by row, of visits that cover the horizon.

    `opening[row, e]` is the cost before a first visit in period e, or with none if e is past the
    end. `gaps[row, s, k]` is that of a visit in s and the k periods after it without one; the
    last k stands for all longer gaps too.
    """
    rows, periods, width = gaps.shape
    onwards = np.full((rows, periods + width), np.inf)
    onwards[:, periods] = 0
    soonest = onwards.copy()  # the least of `onwards`, from a period on
    for s in reversed(range(periods)):
        following = onwards[:, s + 1 : s + 1 + width].copy()
        following[:, -1] = soonest[:, s + width]
        onwards[:, s] = (gaps[:, s] + following).min(axis=1)
        soonest[:, s] = np.minimum(onwards[:, s], soonest[:, s + 1])
    return np.asarray((opening + onwards[:, : periods + 1]).min(axis=1))


class Schedules:
    """The calendars that each customer's store allows, and what they cost.

    Attributes
    ----------
    fits
        `[customer, s, k]`: false if no plan has a visit in s, and none in the k periods after it.
    lasts
        `[customer, period]`: the most periods that its stock then can last, that one included.
    held
        `[customer, product, period]`: the stock that no plan avoids, which `costs` leaves out.
    """

    def __init__(self, needs: Needs) -> None:
        self.needs, self.cyclic = needs, needs.problem.horizon.cyclic
        customers, firm = needs.arrays.customers, needs.firm[:, :, None]
        if self.cyclic:
            self.wanted = needs.demand
            self.held: Floats = np.broadcast_to(customers.min[:, :, None], needs.demand.shape)
        else:
            so_far = np.where(firm, needs.due, np.maximum(-needs.unserved, 0))
            self.wanted = np.diff(so_far, axis=2, prepend=0)
            self.held = np.maximum(needs.unserved + so_far, 0)
        self.wanted = np.where(self.wanted > 1e-5, self.wanted, 0)
        room = self._room()
        self.fits: Flags = room & needs.can_visit[:, :, None]
        self.lasts = np.where(room[:, :, -1], needs.arrays.periods, room.sum(axis=2))

    def costs(self, holding: Floats, carriage: Floats | None = None) -> tuple[Floats, Floats]:
        """The two tables of `cheapest_calendars`, for holding costs by customer, product, period.

        `carriage[customer, product]` is paid on each unit delivered that could have been short.
        """
        needs, (count, periods, width) = self.needs, self.fits.shape
        price = needs.arrays.customers.shortage_cost
        short = np.where(needs.firm, np.inf, price)[:, :, None]
        gaps = np.zeros(self.fits.shape)
        if holding.any() or price.any():
            kept = np.zeros(holding.shape)
            kept += 0 if carriage is None else np.where(needs.firm, 0, carriage)[:, :, None]
            for k in range(width):
                gaps[:, :, k] = (self._ahead(self.wanted, k) * np.minimum(kept, short)).sum(axis=1)
                kept += self._ahead(holding, k)
        opening = np.zeros((count, periods + 1))
        runs_out = ((self.wanted > 0) & needs.firm[:, :, None]).any(axis=1)
        backlog = needs.arrays.customers.backorders[:, :, None]
        missing = np.where(backlog, self.wanted.cumsum(axis=2), self.wanted)
        opening[:, 1:] = np.where(runs_out, np.inf, (missing * price[:, :, None]).sum(axis=1))
        return opening.cumsum(axis=1), np.where(self.fits, gaps.cumsum(axis=2), np.inf)

    def cheapest(
        self, tables: tuple[Floats, Floats], visit: Floats, penalties: bool = True
    ) -> Floats:
        """`[customer]`: the least that its stock, its pattern and its visits cost together."""
        opening, gaps = tables[0], tables[1] + visit[:, None, None]
        best = self._cycles(opening, gaps) if self.cyclic else cheapest_calendars(opening, gaps)
        owner, calendar, penalty = self.needs.patterns
        if len(owner):
            periods, width = gaps.shape[1:]
            first = np.where(calendar.any(axis=1), calendar.argmax(axis=1), periods)
            cost = np.where(self.cyclic & (first < periods), 0, opening[owner, first])
            following = periods + first * self.cyclic
            for s in reversed(range(periods)):
                gap = gaps[owner, s, np.minimum(following - s, width) - 1]
                cost += np.where(calendar[:, s], gap, 0)
                following = np.where(calendar[:, s], s, following)
            best[owner] = np.inf
            np.minimum.at(best, owner, cost + penalty * penalties)
        return best

    def least_visits(self) -> Floats:
        """`[customer]`: the fewest periods with a visit; `inf` if no calendar will do."""
        opening, gaps = self.costs(np.zeros(self.wanted.shape))
        tables = np.where(opening < np.inf, 0, np.inf), np.where(gaps < np.inf, 0, np.inf)
        return self.cheapest(tables, np.ones(len(gaps)), penalties=False)

    def _cycles(self, opening: Floats, gaps: Floats) -> Floats:
        count, periods, width = gaps.shape
        if gaps.size * periods > _MOST_CELLS:  # cut the cycle open, and start it for nothing
            return cheapest_calendars(np.where(np.arange(periods + 1) < periods, 0, opening), gaps)
        turned = (np.arange(periods)[:, None] + np.arange(periods)) % periods
        at_once = np.where(np.arange(periods + 1) == 0, 0, np.inf)[None]
        costs = cheapest_calendars(at_once, gaps[:, turned].reshape(-1, periods, width))
        return np.asarray(np.minimum(costs.reshape(count, periods).min(axis=1), opening[:, -1]))

    def _ahead(self, values: Floats, k: int) -> Floats:
        """By period, the value k periods later."""
        later = np.roll(values, -k, axis=2)
        if k and not self.cyclic:
            later[:, :, -k:] = 0
        return later

    def _room(self) -> Flags:
        needs, arrays = self.needs, self.needs.arrays
        customers, products, periods = arrays.customers, arrays.products, arrays.periods
        firm = needs.firm[:, :, None]
        demand, least = needs.demand * firm, customers.min[:, :, None] * firm
        final = np.where(firm, needs.floor, 0) - least
        stock = least - demand * (needs.problem.rules.storage_check == "end_of_period")
        # `exceeds`, worked out once for all lengths of gap.
        most = customers.max_by_period * (1 + 1e-5) + 1e-5
        columns, fits = [], np.ones_like(needs.can_visit)
        for k in range(min(periods, max(_MOST_CELLS // max(demand.size, 1), 2))):
            stock = stock + self._ahead(demand, k)
            held = stock if self.cyclic else stock + self._ahead(final, k)
            fits = fits & (held <= most).all(axis=1)
            fits &= ~exceeds(products.size @ held, customers.capacity_by_period)
            fits &= ~exceeds(products.zone_size @ held, customers.zone_capacity_by_period).any(1)
            columns.append(fits)
            if not fits[:, : None if self.cyclic else periods - k].any():
                break
        return np.stack(columns, axis=2)
