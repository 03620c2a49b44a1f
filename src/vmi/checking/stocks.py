"""Stock over time at every site: shortage, storage, cycles, and what they cost."""

import numpy as np
from numpy.typing import NDArray

from vmi.checking.ledger import Ledger, above, below, differs
from vmi.checking.visits import check_replenishment
from vmi.errors import figure
from vmi.model.arrays import Stores
from vmi.model.roads import Floats


def check_depots(ledger: Ledger) -> tuple[Floats, Floats]:
    """Return the depots' opening stocks, and their closing stocks by period."""
    depots = ledger.arrays.depots
    listed = depots.listed[:, :, None]
    inflow, outflow = (depots.receipts + ledger.produced) * listed, ledger.shipped * listed
    opening = _opening(ledger, depots, inflow, outflow)
    closing = opening[:, :, None] + (inflow - outflow).cumsum(axis=2)
    ledger.cost["holding"] += np.vdot(depots.holding_cost, np.maximum(closing, 0))
    floor = np.repeat(depots.min[:, :, None], ledger.arrays.periods, axis=2)
    _check_floors(ledger, "depot_stock", depots, closing, floor)
    limits = depots.max[:, :, None], depots.capacity[:, None], depots.zone_capacity[:, :, None]
    _check_storage(ledger, depots, closing, *limits)
    return opening, closing


def check_customers(ledger: Ledger, covered: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Return the customers' opening stocks, and their closing stocks by period.

    `covered` is how many periods each one's stock must last, any lookahead included.
    """
    customers, periods = ledger.arrays.customers, ledger.arrays.periods
    inflow = np.zeros_like(customers.demand)
    inflow[:, :, :periods] = ledger.delivered * customers.listed[:, :, None]
    opening = _opening(ledger, customers, inflow, customers.demand)
    closing = opening[:, :, None] + (inflow - customers.demand).cumsum(axis=2)
    # All sales lost so far equal the deepest that the stock would otherwise have fallen.
    lost = np.maximum.accumulate(np.maximum(-closing, 0), axis=2) * customers.loses_sales[..., None]
    closing += lost

    period = np.arange(closing.shape[2])
    is_covered = period < covered[:, None, None]
    weight = np.where(period < periods, 1, ledger.problem.horizon.lookahead_weight) * is_covered
    short = np.diff(lost, axis=2, prepend=0) + np.maximum(-closing, 0)
    ledger.cost["shortage"] += (customers.shortage_cost[:, :, None] * short * weight).sum()
    held = closing[:, :, :periods]
    ledger.cost["holding"] += np.vdot(customers.holding_cost, np.maximum(held, 0))

    must_last = ~(customers.backorders | customers.loses_sales)[:, :, None] & is_covered
    floor = np.where(must_last, customers.min[:, :, None], -np.inf)
    _check_floors(ledger, "stockout", customers, closing, floor)
    starts = np.concatenate([opening[:, :, None], held[:, :, :-1]], axis=2)
    check_replenishment(ledger, starts, covered)
    after_delivery = ledger.problem.rules.storage_check == "after_delivery"
    _check_storage(
        ledger,
        customers,
        starts + inflow[:, :, :periods] if after_delivery else held,
        customers.max_by_period,
        customers.capacity_by_period,
        customers.zone_capacity_by_period,
    )
    return opening, held


def _opening(ledger: Ledger, stores: Stores, inflow: Floats, outflow: Floats) -> Floats:
    """The given opening stocks; in a cycle, which must balance, the least that will do."""
    if not ledger.problem.horizon.cyclic:
        return stores.initial
    comes, goes = inflow.sum(axis=2), outflow.sum(axis=2)
    for site, product in np.argwhere(differs(comes, goes)).tolist():
        id, goods = stores.ids[site], ledger.arrays.products.ids[product]
        ledger.report(
            "cycle",
            abs(comes[site, product] - goes[site, product]),
            f'Over the cycle "{id}" gets {figure(comes[site, product])} of "{goods}" and uses '
            f"{figure(goes[site, product])}; the two must be equal for the plan to repeat.",
            site=id,
            product=goods,
        )
    least: Floats = stores.min - (inflow - outflow).cumsum(axis=2).min(axis=2)
    return least


def _check_floors(
    ledger: Ledger, code: str, stores: Stores, closing: Floats, floor: Floats
) -> None:
    last = ledger.arrays.periods - 1
    floor[:, :, last] = np.maximum(floor[:, :, last], stores.final_min)
    is_low = below(closing, floor)
    for site, product, period in ledger.cells_to_report(code, is_low, floor - closing):
        id, goods = stores.ids[site], ledger.arrays.products.ids[product]
        stock, least = closing[site, product, period], floor[site, product, period]
        state = f"is down to {figure(stock)}" if stock >= 0 else f"is {figure(-stock)} short"
        rule = f"; it must keep {figure(least)}" if least else ""
        message = f'"{id}" {state} of "{goods}" at the close of period {period + 1}{rule}.'
        ledger.report(code, least - stock, message, period=period + 1, site=id, product=goods)


def _check_storage(
    ledger: Ledger, stores: Stores, stock: Floats, most: Floats, shared: Floats, by_zone: Floats
) -> None:
    products, zones = ledger.arrays.products, ledger.arrays.zones
    stock = np.maximum(stock, 0)
    for held, limits, key, ids in (
        (stock, most, "product", products.ids),
        (products.zone_size @ stock, by_zone, "zone", zones.ids),
        ((products.size @ stock)[:, None], shared[:, None], "", ("",)),
    ):
        limits = np.broadcast_to(limits, held.shape)
        is_full = above(held, limits)
        for site, column, period in ledger.cells_to_report("storage", is_full, held - limits):
            amount, limit = held[site, column, period], limits[site, column, period]
            what = f'of {key} "{ids[column]}"' if key else "in all"
            ledger.report(
                "storage",
                amount - limit,
                f'"{stores.ids[site]}" holds {figure(amount)} {what} in period {period + 1}, '
                f"but has room for {figure(limit)}.",
                period=period + 1,
                site=stores.ids[site],
                **({key: ids[column]} if key else {}),
            )
