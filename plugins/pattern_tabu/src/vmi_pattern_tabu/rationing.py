"""Who goes short when a depot cannot fill every order."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from vmi_pattern_tabu.numerics import TOLERANCE, Flags, Floats, Ints
from vmi_pattern_tabu.schedules import Schedules
from vmi_pattern_tabu.stocks import Stocks

Rationing: TypeAlias = Literal["urgency", "priority"]


@attrs.frozen(eq=False)
class Shares:
    """`delivered[customer, product, period]`, and `price[depot, product, period]`.

    The price is the backorder cost that one more unit at the depot could have saved.
    """

    delivered: Floats
    price: Floats


def ration(stocks: Stocks, schedules: Schedules, rule: Rationing) -> Shares:
    """Fill each day's orders from the depots' stock. `schedules` has a row for each customer.

    Fixed lots cannot be cut, so they are set aside first.
    """
    sweep = _Sweep(stocks, schedules)
    for day in range(stocks.arrays.periods):
        sweep.serve(day, rule)
    return Shares(sweep.delivered, sweep.price)


def buy(stocks: Stocks, schedules: Schedules, price: Floats) -> Floats:
    """`[row, product, period]`: what each row alone would take, with goods at these prices."""
    customer, until = schedules.customer, stocks.next_visits(schedules)
    rate = stocks.rate[customer]
    delivered, got = stocks.lots(schedules), np.zeros_like(rate)
    fallback = _never(stocks, schedules)
    for later in range(1, stocks.arrays.periods):
        then = rate * stocks.elapsed[later] + price[schedules.depot[:, later], :, later]
        _lower(fallback, later, then, schedules.visited[:, later, None, None])
    for day in range(stocks.arrays.periods):
        rows = np.flatnonzero(schedules.visited[:, day])
        who, depot = customer[rows], schedules.depot[rows, day]
        orders = stocks.order(who, depot, day, until[rows, day], got[rows])
        margin = fallback[rows, :, day] - price[depot, :, day]
        pays = margin[:, :, None] >= rate[rows, :, None] * stocks.elapsed[day:-1]
        level = np.take_along_axis(stocks.need[who], day - 1 + pays.sum(2, keepdims=True), axis=2)
        units = np.clip(level[:, :, 0] * pays[:, :, 0] - got[rows], 0, orders)
        delivered[rows, :, day] += units
        got[rows] += units
    return delivered


def wanted(stocks: Stocks, schedules: Schedules) -> Floats:
    """`[row, product, period]`: what each row would take if no depot were short."""
    return buy(stocks, schedules, np.zeros_like(stocks.supply))


def _never(stocks: Stocks, schedules: Schedules) -> Floats:
    """`[row, product, period]`: the cost of a unit that is owed from day 1 and never comes."""
    cost = stocks.rate[schedules.customer] * stocks.elapsed[stocks.covered(schedules), None]
    return np.repeat(cost[:, :, None], stocks.arrays.periods, axis=2)


def _lower(fallback: Floats, later: int, cost: Floats, helps: Flags) -> None:
    """Let a unit refused before day `later` come then, at `cost`, where that `helps`."""
    before = fallback[:, :, :later]
    np.minimum(before, cost[:, :, None], out=before, where=helps)


class _Sweep:
    """One pass through the days."""

    def __init__(self, stocks: Stocks, schedules: Schedules) -> None:
        self.stocks, self.schedules = stocks, schedules
        self.until = stocks.next_visits(schedules)
        self.fallback = self._fallback()
        self.delivered = stocks.lots(schedules)
        self.left = stocks.supply.copy()
        if self.delivered.any():
            spare = self.left - stocks.shipped(schedules, self.delivered)
            self.left = np.minimum.accumulate(spare[:, :, ::-1], axis=2)[:, :, ::-1].clip(min=0)
        self.price = np.zeros_like(self.left)
        self.got = np.zeros_like(stocks.rate)

    def serve(self, day: int, rule: Rationing) -> None:
        source = self.schedules.source[:, day]
        rows = np.flatnonzero(source >= 0)
        orders = np.zeros_like(self.got)
        orders[rows] = self.stocks.order(
            rows, source[rows], day, self.until[rows, day], self.got[rows]
        )
        claims = _Claims(self, day, orders)
        for depot in range(len(self.left)):
            own = np.flatnonzero(source == depot)
            refused, self.price[depot, :, day] = claims.settle(depot)
            if rule == "priority":
                granted = self._by_priority(orders[own], own, self.left[depot, :, day])
            else:
                granted = np.maximum(orders[own] - refused[own], 0)
            self.delivered[own, :, day] += granted
            self.got[own] += granted
            self.left[depot] = np.maximum(self.left[depot] - granted.sum(axis=0)[:, None], 0)

    def _by_priority(self, orders: Floats, customers: Ints, stock: Floats) -> Floats:
        """Whole orders, in falling order of what they would cost if not delivered."""
        queue = np.argsort(-(orders * self.stocks.rate[customers]).sum(axis=1), kind="stable")
        granted, asked = np.empty_like(orders), orders[queue]
        granted[queue] = np.clip(stock - (asked.cumsum(axis=0) - asked), 0, asked)
        return granted

    def _fallback(self) -> Floats:
        """Like `_never`, but a later visit brings the unit if it draws on other stock."""
        stocks, schedules = self.stocks, self.schedules
        fallback = _never(stocks, schedules)
        for later in range(1, stocks.arrays.periods):
            depot = schedules.depot[:, later]
            restocked = (stocks.supply[:, :, :later] < stocks.supply[:, :, later, None])[depot]
            elsewhere = (schedules.depot[:, :later] != depot[:, None])[:, None]
            helps = schedules.visited[:, later, None, None] & (restocked | elsewhere)
            _lower(fallback, later, stocks.rate * stocks.elapsed[later], helps)
        return fallback


class _Claims:
    """Demand not yet met: a claim for each customer and day of use, on the visit that covers it.

    Today's claims compete with those of later visits, so that goods are not left in one
    customer's store while another is about to run out.
    """

    def __init__(self, sweep: _Sweep, today: int, orders: Floats) -> None:
        stocks, schedules = sweep.stocks, sweep.schedules
        self.sweep, self.today = sweep, today
        covers = schedules.visited[:, today:, None] & (sweep.until[:, today:, None] > stocks.days)
        self.customer, self.day = np.nonzero(covers.any(axis=1))
        self.visit = today + covers.argmax(axis=1)[self.customer, self.day]
        self.depot = schedules.depot[self.customer, self.visit]
        level = np.maximum(stocks.need[self.customer, :, self.day] - sweep.got[self.customer], 0)
        np.minimum(level, orders[self.customer], out=level, where=(self.visit == today)[:, None])
        self.units = level.copy()
        self.units[1:] -= level[:-1] * (self.day[1:] > 0)[:, None]

    def settle(self, depot: int) -> tuple[Floats, Floats]:
        """Today's units refused by `[customer, product]`, and the highest bid refused."""
        sweep, today = self.sweep, self.today
        own = np.flatnonzero(self.depot == depot)
        units, left = self.units[own], sweep.left[depot, :, today:].T
        due = self.visit[own] <= np.arange(today, today + len(left))[:, None]
        lacks = due @ units > left + TOLERANCE
        scarce, price = np.flatnonzero(lacks.any(axis=0)), np.zeros(units.shape[1])
        if not len(scarce):
            return np.zeros_like(sweep.got), price
        bids = self._bids(own).T[scarce]
        queue = np.argsort(-bids, axis=1, kind="stable")
        asked = units.T[scarce[:, None], queue]
        refused = np.zeros_like(asked)
        for last_day in np.flatnonzero(lacks.any(axis=1)):
            counted = asked * due[last_day][queue]
            over = counted.cumsum(axis=1) - left[last_day, scarce, None]
            refused = np.maximum(refused, np.minimum(over, counted))
        price[scarce] = (np.take_along_axis(bids, queue, axis=1) * (refused > 0)).max(axis=1)
        cells = self.customer[own][queue] * len(price) + scarce[:, None]
        cut = np.bincount(cells.ravel(), (refused * due[0][queue]).ravel(), sweep.got.size)
        return cut.reshape(sweep.got.shape).astype(float), price

    def _bids(self, claims: Ints) -> Floats:
        """`[claim, product]`: the backorder cost that a unit saves by coming on its visit."""
        stocks, customer, visit = self.sweep.stocks, self.customer[claims], self.visit[claims]
        owed_from = stocks.elapsed[np.maximum(visit, self.day[claims]), None]
        bids: Floats = self.sweep.fallback[customer, :, visit] - stocks.rate[customer] * owed_from
        return bids
