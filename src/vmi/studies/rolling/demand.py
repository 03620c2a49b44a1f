"""Actual demand by `[customer, product, period]`: the forecast, drawn around it, or given."""

import os
from collections.abc import Mapping

import numpy as np

from vmi.errors import InputError
from vmi.formats.files import Source
from vmi.formats.json_text import parse_json
from vmi.formats.text import as_text, naming, read_content
from vmi.model.containers import SERIES, MapOf
from vmi.model.kinds import Place
from vmi.model.problem import Problem
from vmi.model.references import check_known
from vmi.model.roads import Floats
from vmi.studies.rolling.windows import Span


def forecast(problem: Problem, periods: int) -> Floats:
    listed = problem.arrays.customers.demand
    turns: list[int] = Span(0, periods, problem.horizon.periods).series(
        tuple(range(listed.shape[2]))
    )
    return listed.take(turns, axis=2)


def drawn(problem: Problem, mean: Floats, noise: float, seed: int) -> Floats:
    """Independent gamma draws with that mean, and `noise` times it as standard deviation.

    Each period has its own stream, so a longer run begins with the demand of a shorter one.
    """
    counted = ~problem.arrays.products.divisible & (problem.arrays.customers.demand % 1 == 0).all(2)
    demand, variance = mean.copy(), max(noise**2, 1e-18)
    for period in range(mean.shape[2]):
        chance = np.random.default_rng([seed, period])
        used = mean[:, :, period] * chance.gamma(1 / variance, variance, counted.shape)
        # Rounding at random keeps the mean of a slow mover.
        whole = np.floor(used + chance.random(counted.shape))
        demand[:, :, period] = np.where(counted, whole, used.round(6))
    return demand


def given(problem: Problem, otherwise: Floats, source: Source) -> Floats:
    """`otherwise`, with the values of a JSON file, a table or a mapping in their places."""
    demand, place = otherwise.copy(), Place([])
    with naming(source):
        if isinstance(source, Mapping):
            _read_mapping(problem, source, demand, place.key("demand"))
        elif _is_json(content := read_content(source)):
            data, place.mistakes = parse_json(as_text(content))
            _read_mapping(problem, data, demand, place)
        else:
            _read_table(problem, content, source, demand)
        if place.mistakes:
            raise InputError(place.mistakes)
    return demand


def _read_mapping(problem: Problem, data: object, demand: Floats, place: Place) -> None:
    periods = demand.shape[2]
    for customer, products in MapOf(MapOf(SERIES)).parse(data, place).items():
        for product, series in products.items():
            at = place.key(customer).key(product)
            cell = _cell(problem, customer, product, at)
            if isinstance(series, tuple) and len(series) < periods:
                at.fail(f"the list has {len(series)} values for {periods} periods. Give {periods}.")
            elif cell:
                demand[cell] = series[:periods] if isinstance(series, tuple) else series


def _is_json(content: bytes | str) -> bool:
    try:
        return as_text(content).lstrip().startswith(("{", "["))
    except InputError:  # a workbook, or a code page
        return False


def _read_table(problem: Problem, content: bytes | str, source: Source, demand: Floats) -> None:
    from vmi.formats.tables.actual_demand import read_demand

    content = content.encode(errors="replace") if isinstance(content, str) else content
    file = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    customers, products = problem.arrays.customers.index, problem.arrays.products.index
    found = read_demand(problem, content, file, demand.shape[2])
    for (customer, product, period), used in found.items():
        demand[customers[customer], products[product], period - 1] = used


def _cell(problem: Problem, customer: str, product: str, place: Place) -> tuple[int, int] | None:
    index = problem.arrays.customers.index
    check_known(customer, index, "customer", place)
    if customer not in index:
        return None
    stocked = problem.network.customers[index[customer]].stock
    check_known(product, stocked, "product", place.of("customer", customer))
    return (index[customer], problem.arrays.products.index[product]) if product in stocked else None
