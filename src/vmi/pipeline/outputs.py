"""Checks what a stage returns, so that a faulty one is named and not the stage after it."""

import numbers
from collections.abc import Iterable
from typing import Any

from vmi.model.arrays import Table
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.stage_data import Allocation, Cluster, Delivery
from vmi.pipeline.declarations import StageKind


def checked_output(kind: StageKind, output: Any, problem: Problem) -> Any:
    """The output in its frozen form. Raises `TypeError` or `ValueError` if it is unusable."""
    if kind == "clustering":
        _expect(output, Iterable, "a list of Cluster")
        output = tuple(output)
        for cluster in output:
            _expect(cluster, Cluster, "a Cluster")
            _check_names(cluster, cluster.customers, problem)
    elif kind == "allocation":
        _expect(output, Allocation, "an Allocation")
        for delivery in output.deliveries:
            _check_names(delivery, [delivery.customer], problem)
            _check_ids(delivery.deliver, problem.arrays.products, "product")
        for lot in output.production:
            _check_ids([lot.depot], problem.arrays.depots, "depot")
            _check_ids([lot.product], problem.arrays.products, "product")
            _check_period(lot.period, problem)
    elif kind == "bound":
        _expect(output, numbers.Real | None, "a number")
    else:
        _expect(output, Plan, "a Plan")
    return output


def _expect(value: object, cls: Any, what: str) -> None:
    if not isinstance(value, cls):
        raise TypeError(f"it gave {type(value).__name__} where {what} was due")


def _check_names(item: Cluster | Delivery, customers: Iterable[str], problem: Problem) -> None:
    arrays = problem.arrays
    _check_ids(customers, arrays.customers, "customer")
    _check_ids([item.depot], arrays.depots, "depot")
    _check_ids([item.vehicle], arrays.vehicles, "vehicle")
    _check_period(item.period or 1, problem)


def _check_period(period: int, problem: Problem) -> None:
    if period > problem.horizon.periods:
        raise ValueError(f"it named period {period}, past the horizon")


def _check_ids(ids: Iterable[str | None], table: Table, noun: str) -> None:
    for id in ids:
        if id is not None and id not in table.index:
            raise ValueError(f'it named a {noun} "{id}" that the problem does not have')
