"""The flow of goods through every store, and through the production lines."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from vmi.checking import Verdict
from vmi.checking.ledger import TOLERANCE
from vmi.model.arrays import Stores
from vmi.model.flows import flows
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats


def stocks(problem: Problem, plan: Plan, verdict: Verdict) -> list[dict[str, Any]]:
    """One entry for each product that a site lists. Closing stocks are the checker's."""
    arrays = problem.arrays
    depots, customers, first = arrays.depots, arrays.customers, len(arrays.depots)
    arrives, leaves = flows(problem, plan)
    closing = verdict.closing_stock
    if problem.horizon.cyclic:
        opening = closing[:, :, 0] - arrives[:, :, 0] + leaves[:, :, 0]
    else:
        opening = np.concatenate([depots.initial, customers.initial])
    before = np.concatenate([opening[:, :, None], closing[:, :, :-1]], axis=2)
    unmet = np.clip(leaves - before - arrives, 0, leaves)
    unmet[unmet <= TOLERANCE * np.maximum(leaves, 1)] = 0
    series = {"inflow": arrives, "outflow": leaves, "closing": closing, "unmet": unmet}
    entries = [*_entries(depots, 0, opening, series), *_entries(customers, first, opening, series)]
    for entry in entries:
        cell = entry["site"] - first, entry["product"]
        if cell[0] >= 0 and customers.loses_sales[cell]:
            entry["shortage"] = "lost"
        elif cell[0] >= 0 and customers.backorders[cell]:
            entry["shortage"] = "backlog"
    return entries


def production(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """Each depot that has a line or a lot, with the units made by product and period."""
    arrays = problem.arrays
    made: dict[int, dict[int, list[float | None]]] = defaultdict(dict)
    for lot in plan.production:
        by_product = made[arrays.depots.index[lot.depot]]
        product = arrays.products.index[lot.product]
        if product not in by_product:
            by_product[product] = [None] * arrays.periods
        row = by_product[product]
        row[lot.period - 1] = (row[lot.period - 1] or 0) + lot.quantity
    return [
        {
            "site": site,
            "capacity": depot.production.capacity if depot.production else None,
            "products": [
                {"product": product, "usage": arrays.depots.usage[site, product], "made": row}
                for product, row in sorted(made[site].items())
            ],
        }
        for site, depot in enumerate(problem.network.depots)
        if depot.production or made[site]
    ]


def _entries(
    stores: Stores, first: int, opening: Floats, series: dict[str, Floats]
) -> Iterator[dict[str, Any]]:
    rows, products = np.nonzero(stores.listed)
    cells = rows + first, products
    columns = {
        "site": cells[0].tolist(),
        "product": products.tolist(),
        "opening": opening[cells].round(6).tolist(),
        "min": stores.min[rows, products].tolist(),
        "max": stores.max[rows, products].tolist(),
        "finalMin": stores.final_min[rows, products].tolist(),
        **{name: map(_short, values[cells].round(6).tolist()) for name, values in series.items()},
    }
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _short(values: list[float]) -> float | list[float]:
    """A series in the model's way: one number if it never changes."""
    return values[0] if min(values) == max(values) else values
