"""Diversification cuts, and the text in which stages are told what to avoid."""

from collections.abc import Iterable

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.needs import Flags


def as_text(choices: Flags) -> str:
    """One digit, 0 or 1, for each cell, row by row."""
    return "".join(np.where(choices.ravel(), "1", "0"))


def add_cuts(
    model: mip.Model, choices: mip.Variables, avoided: Iterable[str], changes: int, option: str
) -> None:
    """Hold the 0-1 `choices` to at least so many `changes` from each of the `avoided` ones."""
    rows, periods = choices.shape
    for text in avoided:
        if len(text) != rows * periods or set(text) - {"0", "1"}:
            raise vmi.InputError(
                f"each entry needs {rows * periods} digits, 0 or 1: {rows} rows of {periods}.",
                f"options.{option}",
            )
        old = np.array([digit == "1" for digit in text], np.bool_).reshape(rows, periods)
        model.add((choices * ~old + (1 - choices) * old).sum() >= changes)
