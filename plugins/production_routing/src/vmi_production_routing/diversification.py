"""Diversification cuts, and the text in which stages are told what to avoid."""

import numpy as np

import vmi
from vmi import mip
from vmi_production_routing.arrays import Flags


def as_text(choices: Flags) -> str:
    """One digit, 0 or 1, for each cell, row by row."""
    return "".join(np.where(choices.ravel(), "1", "0"))


def add_cut(
    model: mip.Model, choices: mip.Variables, avoided: str, *, changes: int, option: str
) -> None:
    """Hold the 0-1 `choices` to at least so many `changes` from the `avoided` ones."""
    rows, periods = choices.shape
    if len(avoided) != rows * periods or set(avoided) - {"0", "1"}:
        raise vmi.InputError(
            f"each entry needs {rows * periods} digits, 0 or 1: {rows} rows of {periods}.",
            f"options.{option}",
        )
    old = np.array([digit == "1" for digit in avoided], np.bool_).reshape(rows, periods)
    model.add((choices * ~old + (1 - choices) * old).sum() >= changes)
