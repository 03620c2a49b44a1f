"""Reads the costs in the EOQ formula from each product's `extras.eoq`."""

from collections.abc import Mapping

import numpy as np

from vmi import InputError, Mistake, Problem
from vmi_many_products.arrays import Floats
from vmi_many_products.options import LEAST_HOLDING_COST, MOST_COST, EoqOptions

_LEAST = {"order_cost": 0, "holding_cost": LEAST_HOLDING_COST}


def eoq_costs(problem: Problem, options: EoqOptions) -> tuple[Floats, Floats]:
    """The cost of an order by `[product]`, and of holding a unit by `[customer, product]`."""
    given = np.full((len(_LEAST), len(problem.products)), np.nan)
    mistakes = []
    for number, product in enumerate(problem.products):
        entry = product.extras.get("eoq", {})
        if complaint := _complaint(entry):
            path = f"products[{number}].extras.eoq"
            mistakes.append(Mistake(path, f'product "{product.id}": {complaint}'))
        else:
            given[:, number] = [entry.get(key, np.nan) for key in _LEAST]
    if mistakes:
        raise InputError(mistakes)
    order_cost, holding_cost = given
    own = problem.arrays.customers.holding_cost.mean(axis=2)
    fallback = np.where(own > 0, own, options.holding_cost)
    return (
        np.where(np.isnan(order_cost), options.order_cost, order_cost),
        np.where(np.isnan(holding_cost), fallback, holding_cost),
    )


def _complaint(entry: object) -> str | None:
    if not isinstance(entry, Mapping):
        return f'expected an object like {{"order_cost": 75, "holding_cost": 0.17}}, not {entry!r}.'
    for key, value in entry.items():
        if key not in _LEAST:
            return f'"{key}" is not a known key. Use "order_cost" and "holding_cost".'
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and _LEAST[key] <= value <= MOST_COST):
            span = f"from {_LEAST[key]:g} to {MOST_COST:g}"
            return f'"{key}" is {value!r}. Give a number {span}, or leave it out.'
    return None
