"""Rules on when a customer is visited, and on how much a visit may bring."""

import numpy as np
from numpy.typing import NDArray

from vmi.checking.ledger import TOLERANCE, Ledger, above, differs
from vmi.errors import figure
from vmi.model.roads import Floats


def check_visits(ledger: Ledger) -> NDArray[np.intp]:
    """Check splits and patterns. Return the number of periods that each customer's stock runs."""
    customers, horizon = ledger.arrays.customers, ledger.problem.horizon
    if not ledger.problem.rules.split_deliveries:
        for customer, period in np.argwhere(ledger.visits > 1).tolist():
            id, times = customers.ids[customer], ledger.visits[customer, period]
            message = f'"{id}" is visited {times} times in period {period + 1}; once is the most.'
            ledger.report("split_delivery", times - 1, message, period=period + 1, site=id)
    covered = np.full(len(customers), horizon.periods, dtype=np.intp)
    for customer, penalties in enumerate(customers.patterns):
        if not penalties:
            continue
        visited = tuple(np.flatnonzero(ledger.visits[customer]).tolist())
        covered[customer] += min(horizon.lookahead, visited[0]) if visited else 0
        if visited in penalties:
            ledger.cost["patterns"] += penalties[visited]
        else:
            id = customers.ids[customer]
            when = ", ".join(str(period + 1) for period in visited)
            was = f"is visited in period {when}" if visited else "is never visited"
            ledger.report("pattern", 1, f'"{id}" {was}, which is none of its patterns.', site=id)
    return covered


def check_replenishment(ledger: Ledger, opening: Floats, covered: NDArray[np.intp]) -> None:
    """`opening` is each customer's stock at the start of each period."""
    customers = ledger.arrays.customers
    for customer in np.flatnonzero(customers.fixed_lots | customers.until_next_visit).tolist():
        visited = np.flatnonzero(ledger.visits[customer]).tolist()
        for period, following in zip(visited, [*visited[1:], covered[customer]], strict=False):
            received = ledger.delivered[customer, :, period]
            if customers.fixed_lots[customer]:
                due, rule = customers.lot[customer], "its lot is"
                broken = differs(received, due)
            else:
                use = customers.demand[customer, :, period:following].sum(axis=1)
                due = np.maximum(customers.min[customer] + use - opening[customer, :, period], 0)
                due = np.where(ledger.arrays.products.divisible, due, np.ceil(due - TOLERANCE))
                broken, rule = above(received, due), "until its next visit it needs only"
            for product in np.flatnonzero(broken & customers.listed[customer]).tolist():
                id, goods = customers.ids[customer], ledger.arrays.products.ids[product]
                ledger.report(
                    "replenishment",
                    abs(received[product] - due[product]),
                    f'"{id}" receives {figure(received[product])} of "{goods}" in period '
                    f"{period + 1}, but {rule} {figure(due[product])}.",
                    period=period + 1,
                    site=id,
                    product=goods,
                )
