"""From a solution's fractional deliveries to whole units."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import Floats

_NOISE = 1e-5


def round_deliveries(problem: Problem, customer: ArrayLike, quantity: ArrayLike) -> Floats:
    """`quantity[stop, product]`, with indivisible products in whole units.

    List the stops of each `customer[stop]` in order of time. A quantity is rounded up, and the
    excess comes off that customer's next, so that it is never behind, nor a whole unit ahead.
    The room in vehicles and stores is not looked at.
    """
    arrays, customer = problem.arrays, np.asarray(customer, np.intp)
    rounded = np.array(quantity, np.float64).reshape(len(customer), len(arrays.products))
    ahead = np.zeros(arrays.customers.listed.shape)
    for number, units in zip(customer, rounded, strict=True):
        due = units - ahead[number]
        units[:] = np.where(arrays.products.divisible, units, np.ceil(due - _NOISE) * (units > 0))
        ahead[number] = units - due
    return rounded
