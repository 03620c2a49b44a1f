"""Actual demand by `[customer, product, period]`: the forecast, drawn around it, or given."""

import csv
import io
from collections.abc import Mapping

import numpy as np

from vmi.errors import InputError
from vmi.formats.files import Source
from vmi.formats.json_text import parse_json
from vmi.formats.text import naming, read_text
from vmi.model.containers import SERIES, MapOf
from vmi.model.kinds import AMOUNT, PERIOD, Place
from vmi.model.network_rules import check_known
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.studies.rolling.windows import Span

_COLUMNS = ("customer", "product", "period", "demand")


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
    """`otherwise`, with the values of a JSON file, a CSV file or a mapping in their places."""
    demand, place = otherwise.copy(), Place([])
    with naming(source):
        if isinstance(source, Mapping):
            _read_mapping(problem, source, demand, place.key("demand"))
        elif (text := read_text(source)).lstrip().startswith(("{", "[")):
            data, place.mistakes = parse_json(text)
            _read_mapping(problem, data, demand, place)
        else:
            _read_table(problem, text, demand, place)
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


def _read_table(problem: Problem, text: str, demand: Floats, place: Place) -> None:
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        (_, header), *rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"it is not CSV: {error}.", f"line {reader.line_num}") from None
    header = [name.lower() for name in header]
    if not set(_COLUMNS) <= set(header):
        raise InputError(f"expected JSON, or CSV with the header {','.join(_COLUMNS)}.", "line 1")
    lines: dict[tuple[int, int, int], int] = {}
    for line, row in rows:
        at, before = place.key(f"line {line}"), len(place.mistakes)
        if not any(row):
            continue
        if len(row) != len(header):
            at.fail(f"it has {len(row)} cells for {len(header)} columns. Use a decimal point.")
            continue
        customer, product, when, amount = (row[header.index(name)] for name in _COLUMNS)
        cell = _cell(problem, customer, product, at)
        period, used = PERIOD.parse(_number(when), at), AMOUNT.parse(_number(amount), at)
        if cell is None or len(place.mistakes) > before:
            continue
        if (first := lines.setdefault((*cell, period), line)) != line:
            at.fail(f"line {first} has this customer, product and period too. Keep one.")
        elif period <= demand.shape[2]:
            demand[*cell, period - 1] = used


def _cell(problem: Problem, customer: str, product: str, place: Place) -> tuple[int, int] | None:
    index = problem.arrays.customers.index
    check_known(customer, index, "customer", place)
    if customer not in index:
        return None
    stocked = problem.network.customers[index[customer]].stock
    check_known(product, stocked, "product", place.of("customer", customer))
    return (index[customer], problem.arrays.products.index[product]) if product in stocked else None


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
