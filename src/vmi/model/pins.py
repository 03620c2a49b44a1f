"""What a run may not change in the plan that it starts from."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import attrs

from vmi.model.plan import Lot, Route

Cell: TypeAlias = tuple[int, str, str]
"""A period, counted from 1, a customer's id and a product's id."""


@attrs.frozen(kw_only=True)
class Pins:
    """The decisions that are already taken. False if there are none.

    Attributes
    ----------
    periods
        These first periods have exactly the `routes` and `production` listed for them.
    routes
        Every route that must come back as it is, those of the kept periods included.
    production
        The lots of the kept periods.
    deliveries
        What a customer gets of a product in a period after the kept ones, summed over all routes,
        the held ones included. A quantity of 0 asks for no visit, and forbids none.
    """

    periods: int = 0
    routes: Sequence[Route] = ()
    production: Sequence[Lot] = ()
    deliveries: Mapping[Cell, float] = attrs.field(factory=dict, hash=False)

    def __bool__(self) -> bool:
        return bool(self.periods or self.routes or self.deliveries)
