"""Elastic limits: labelled variables by which a block's limits may be broken."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vmi.model.problem import Problem
from vmi.solvers.mip.expressions import ABSENT, Expression, Variables, total
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.solution import Solution


@attrs.frozen(kw_only=True)
class Breach:
    """A limit that a solution breaks: the checker's `code`, the field's name, where, by how much.

    Places are ids, and `period` counts from 1.
    """

    code: str
    limit: str
    amount: float
    site: str | None = None
    product: str | None = None
    zone: str | None = None
    vehicle: str | None = None
    period: int | None = None


class SlackGroup(NamedTuple):
    """The slacks of one kind of limit. Each of `places` broadcasts to the shape of `variables`."""

    code: str
    limit: str
    variables: Variables
    places: Mapping[str, ArrayLike]


class Slacks:
    """Pass one to the blocks to let them break limits with the given `codes`; by default, any.

    Slack costs nothing until you price it, as in `model.minimize(slacks.total())`.
    """

    def __init__(
        self, model: Model, problem: Problem, codes: Collection[str] | None = None
    ) -> None:
        self._model, self._arrays, self._codes = model, problem.arrays, codes
        self.groups: list[SlackGroup] = []

    def allows(self, code: str) -> bool:
        return self._codes is None or code in self._codes

    def add(self, code: str, limit: str, where: ArrayLike, **places: ArrayLike) -> Variables:
        """A slack for each true cell of `where`, or zeros if `code` may not be broken.

        `places` are numbers as in `Problem.arrays`: `site`, `product`, `zone`, `vehicle`, `period`.
        """
        if not self.allows(code):
            return Variables(np.broadcast_to(ABSENT, np.shape(where)))
        variables = self._model.variables(np.shape(where), where=where)
        self.groups.append(SlackGroup(code, limit, variables, places))
        return variables

    def total(self, weights: Mapping[str, float] | None = None) -> Expression:
        """The sum of all slack, each code's times its weight, which is 1 by default."""
        weights = weights or {}
        return total(g.variables.sum() * weights.get(g.code, 1.0) for g in self.groups)

    def breaches(self, solution: Solution) -> list[Breach]:
        """The slack that a solution uses, largest first."""
        arrays = self._arrays
        tables = {
            "site": arrays.sites.ids,
            "product": arrays.products.ids,
            "zone": arrays.zones.ids,
            "vehicle": arrays.vehicles.ids,
        }
        found = []
        for code, limit, variables, places in self.groups:
            amounts = solution[variables]
            for cell in map(tuple, np.argwhere(amounts > 1e-6)):
                at = {k: int(np.broadcast_to(v, amounts.shape)[cell]) for k, v in places.items()}
                period = at.pop("period") + 1 if "period" in at else None
                ids = {key: tables[key][number] for key, number in at.items()}
                amount = round(float(amounts[cell]), 7)
                found.append(Breach(code=code, limit=limit, amount=amount, period=period, **ids))
        return sorted(found, key=lambda breach: -breach.amount)


def or_rigid(slacks: Slacks | None, model: Model, problem: Problem) -> Slacks:
    return slacks or Slacks(model, problem, codes=())
