"""The whole planning problem."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from attrs import field, frozen

from vmi.errors import InputError
from vmi.model.catalogue import Horizon, Pattern, Product, Rules, TemperatureZone, Vehicle
from vmi.model.containers import ListOf
from vmi.model.features import Feature, features_of
from vmi.model.kinds import TEXT, Place
from vmi.model.network import Network
from vmi.model.problem_rules import check_problem
from vmi.model.records import Nested, Record, about
from vmi.model.sizes import MOST_KINDS, check_problem_size

if TYPE_CHECKING:
    from vmi.model.arrays import ProblemArrays


@frozen(kw_only=True)
class Problem(Record):
    """What a supplier knows: the horizon, the goods, the sites with their stocks, and the fleet."""

    name: str | None = field(default=None, metadata=about(TEXT, "A name for display."))
    horizon: Horizon = field(metadata=about(Nested(Horizon), "The periods to plan."))
    zones: Sequence[TemperatureZone] = field(
        default=(),
        metadata=about(ListOf(Nested(TemperatureZone), MOST_KINDS), "The temperature zones."),
    )
    products: Sequence[Product] = field(
        metadata=about(ListOf(Nested(Product), MOST_KINDS), "The products.")
    )
    patterns: Sequence[Pattern] = field(
        default=(), metadata=about(ListOf(Nested(Pattern), MOST_KINDS), "The delivery patterns.")
    )
    network: Network = field(metadata=about(Nested(Network), "The depots, customers and roads."))
    vehicles: Sequence[Vehicle] = field(
        metadata=about(ListOf(Nested(Vehicle), MOST_KINDS), "The vehicle types.")
    )
    rules: Rules = field(
        default=Rules(), metadata=about(Nested(Rules), "Rules that hold for every customer.")
    )

    @functools.cached_property
    def arrays(self) -> "ProblemArrays":
        """The same data as read-only NumPy arrays, for solvers."""
        from vmi.model.arrays import ProblemArrays

        return ProblemArrays(self)

    @functools.cached_property
    def features(self) -> frozenset[Feature]:
        """The parts of the model that this problem uses."""
        return features_of(self)

    @staticmethod
    def _check_size(given: object, place: Place) -> None:
        check_problem_size(given, place)

    def _check(self, place: Place) -> None:
        check_problem(self, place)


def require_problem(given: object) -> None:
    """Refuse an argument that is no problem, such as its path."""
    if not isinstance(given, Problem):
        kind = type(given).__name__
        message = f"expected a vmi.Problem, not {kind}; vmi.read_problem reads one."
        raise InputError(message, "problem")
