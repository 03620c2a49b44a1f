"""Production lots: the line's rules, and what making and setting up cost."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vmi.checking.ledger import TOLERANCE, Ledger, above, is_fraction
from vmi.errors import figure
from vmi.model.plan import Lot


def check_production(ledger: Ledger, lots: Sequence[Lot]) -> None:
    arrays = ledger.arrays
    listed: dict[tuple[int, int], set[int]] = defaultdict(set)
    for lot in lots:
        depot, product = arrays.depots.index[lot.depot], arrays.products.index[lot.product]
        ledger.produced[depot, product, lot.period - 1] += lot.quantity
        listed[depot, lot.period - 1].add(product)
        _check_lot(ledger, lot, depot, product)
    for (depot, period), products in listed.items():
        earlier = np.flatnonzero(arrays.production_periods[:period])
        set_up = listed.get((depot, int(earlier[-1])), set()) if len(earlier) else set()
        _check_run(ledger, depot, period, products, set_up)


def _check_lot(ledger: Ledger, lot: Lot, depot: int, product: int) -> None:
    arrays = ledger.arrays
    faults = []
    if not arrays.depots.makes[depot, product]:
        faults.append(("production", lot.quantity, "it has no line that makes it"))
    if not arrays.production_periods[lot.period - 1]:
        faults.append(("production", lot.quantity, "no run starts in that period"))
    if not arrays.products.divisible[product] and is_fraction(lot.quantity):
        fraction = abs(lot.quantity - round(lot.quantity))
        faults.append(("whole_units", fraction, "it comes in whole units"))
    for code, amount, why in faults:
        message = (
            f'"{lot.depot}" makes {figure(lot.quantity)} of "{lot.product}" '
            f"in period {lot.period}, but {why}."
        )
        ledger.report(code, amount, message, period=lot.period, site=lot.depot, product=lot.product)


def _check_run(
    ledger: Ledger, depot: int, period: int, products: set[int], set_up: set[int]
) -> None:
    depots = ledger.arrays.depots
    made = ledger.produced[depot, :, period]
    where = f'In period {period + 1} the line at "{depots.ids[depot]}"'
    place = {"period": period + 1, "site": depots.ids[depot]}
    if depots.small_bucket[depot]:
        setups = products - set_up
        if len(products) > 1:
            message = f"{where} has {len(products)} products, but runs one at a time."
            ledger.report("production", len(products) - 1, message, **place)
    else:
        setups = {product for product in products if made[product] > TOLERANCE}
    ledger.cost["production"] += depots.unit_cost[depot] @ made
    ledger.cost["production"] += depots.setup_cost[depot, sorted(setups)].sum()
    used, capacity = depots.usage[depot] @ made, depots.production_capacity[depot]
    if above(used, capacity):
        message = f"{where} needs a capacity of {figure(used)}, but has {figure(capacity)}."
        ledger.report("production", used - capacity, message, **place)
