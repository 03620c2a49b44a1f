"""A plan: the decisions, and nothing that can be worked out from them."""

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from vmi.model.containers import AMOUNTS, ListOf
from vmi.model.kinds import AMOUNT, EMPTY, ID, PERIOD, TIME, FrozenMap, Schema
from vmi.model.records import Nested, Record, about


def _numbers(**descriptions: str) -> FrozenMap[Schema]:
    return FrozenMap(
        {
            key: {"description": f"Result: {text}", "type": "number"}
            for key, text in descriptions.items()
        }
    )


@frozen(kw_only=True)
class Stop(Record):
    """A visit to a customer. One that delivers nothing is still a visit."""

    _results = _numbers(
        arrival="the minute at which the vehicle arrives.",
        departure="the minute at which it leaves, after any waiting and service.",
    )

    customer: str = field(metadata=about(ID, "The customer's id."))
    deliver: Mapping[str, float] = field(
        default=EMPTY, metadata=about(AMOUNTS, "The units left there, by product.")
    )


@frozen(kw_only=True)
class Trip(Record):
    """One load: from the depot, along its stops, and back."""

    _results = _numbers(
        load="the space loaded.",
        distance="the distance driven.",
        departure="the minute at which the vehicle leaves the depot, loaded.",
        end="the minute at which it is back.",
    )

    stops: Sequence[Stop] = field(metadata=about(ListOf(Nested(Stop)), "The stops, in order."))


@frozen(kw_only=True)
class Route(Record):
    """One vehicle's work in one period."""

    _results = _numbers(distance="the distance driven.", end="the minute of the last return.")

    period: int = field(metadata=about(PERIOD, "The period, counted from 1."))
    vehicle: str = field(metadata=about(ID, "The vehicle type's id."))
    start: float | None = field(
        default=None,
        metadata=about(TIME, "When loading begins; default the depot's opening time, or 0."),
    )
    trips: Sequence[Trip] = field(metadata=about(ListOf(Nested(Trip)), "The trips, in order."))


@frozen(kw_only=True)
class Lot(Record):
    """A production run of one product. With a small bucket, quantity 0 keeps the line set up."""

    period: int = field(metadata=about(PERIOD, "The period, counted from 1."))
    depot: str = field(metadata=about(ID, "The depot's id."))
    product: str = field(metadata=about(ID, "The product's id."))
    quantity: float = field(default=0, metadata=about(AMOUNT, "The units made."))


@frozen(kw_only=True)
class Plan(Record):
    """What is made, and every route with what it delivers."""

    routes: Sequence[Route] = field(
        default=(), metadata=about(ListOf(Nested(Route)), "The routes of all periods.")
    )
    production: Sequence[Lot] = field(
        default=(), metadata=about(ListOf(Nested(Lot)), "The production lots.")
    )
