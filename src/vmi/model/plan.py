"""A plan: the decisions, and nothing that can be worked out from them."""

import datetime
from collections.abc import Mapping, Sequence

from attrs import field, frozen

from vmi.model.containers import AMOUNTS, IDS, ListOf
from vmi.model.converters import as_date, as_minutes
from vmi.model.kinds import (
    AMOUNT,
    EMPTY,
    FLAG,
    ID,
    PERIOD,
    TIME,
    Date,
    FrozenMap,
    Place,
    Schema,
    is_list,
    shown,
)
from vmi.model.records import Nested, Record, about


def _numbers(**descriptions: str) -> FrozenMap[Schema]:
    """The schemas of the figures that a solver writes beside a record's fields."""
    return FrozenMap(
        {
            key: {"description": f"Result: {text}", "type": "number"}
            for key, text in descriptions.items()
        }
    )


class _AllOrSome:
    """True for all products, or a list of their ids."""

    def parse(self, raw: object, place: Place) -> object:
        if is_list(raw):
            return IDS.parse(raw, place) or False
        trial = Place([])
        flag = FLAG.parse(raw, trial)
        if trial.mistakes:
            place.fail(f'expected true, or a list of products like ["milk"]; not {shown(raw)}.')
        return flag

    def schema(self, definitions: Schema) -> Schema:
        return {"anyOf": [FLAG.schema(definitions), IDS.schema(definitions)]}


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
    pinned: bool | Sequence[str] = field(
        default=False,
        metadata=about(
            _AllOrSome(),
            "Replanning keeps what the customer gets in this period, on whichever vehicle: "
            "of every product, or of those listed.",
        ),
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
        converter=as_minutes,
        metadata=about(TIME, "When loading begins; default the depot's opening time, or 0."),
    )
    trips: Sequence[Trip] = field(metadata=about(ListOf(Nested(Trip)), "The trips, in order."))
    pinned: bool = field(
        default=False, metadata=about(FLAG, "Replanning keeps this route exactly as it is.")
    )


@frozen(kw_only=True)
class Lot(Record):
    """A production run of one product. With a small bucket, quantity 0 keeps the line set up."""

    period: int = field(metadata=about(PERIOD, "The period, counted from 1."))
    depot: str = field(metadata=about(ID, "The depot's id."))
    product: str = field(metadata=about(ID, "The product's id."))
    quantity: float = field(default=0, metadata=about(AMOUNT, "The units made."))


@frozen(kw_only=True)
class Pin(Record):
    """Quantities that replanning keeps, given without a stop to bring them."""

    period: int = field(metadata=about(PERIOD, "The period, counted from 1."))
    customer: str = field(metadata=about(ID, "The customer's id."))
    deliver: Mapping[str, float] = field(
        metadata=about(AMOUNTS, "The units that it gets in all, by product; others are free.")
    )


@frozen(kw_only=True)
class Plan(Record):
    """What is made, and every route with what it delivers."""

    routes: Sequence[Route] = field(
        default=(), metadata=about(ListOf(Nested(Route)), "The routes of all periods.")
    )
    production: Sequence[Lot] = field(
        default=(), metadata=about(ListOf(Nested(Lot)), "The production lots.")
    )
    start_date: datetime.date | None = field(
        default=None,
        converter=as_date,
        metadata=about(Date(), "The date of period 1, by which replanning aligns the plan."),
    )
    pins: Sequence[Pin] = field(
        default=(),
        metadata=about(ListOf(Nested(Pin)), "Pinned quantities that no stop is marked with."),
    )
