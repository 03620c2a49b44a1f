"""The parts of a problem that are not places: time, goods, patterns, vehicles and rules."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from attrs import field, frozen

from vmi.model.containers import AMOUNTS, IDS, PERIODS, SeriesOf
from vmi.model.converters import as_date
from vmi.model.kinds import AMOUNT, EMPTY, FLAG, ID, PERIOD, TEXT, Choice, Date, Number
from vmi.model.records import Record, about
from vmi.model.sizes import MOST_PERIODS

Series: TypeAlias = float | Sequence[float]
"""One number for every period, or a list with one number a period."""


@frozen(kw_only=True)
class Named(Record):
    """Something that other parts of a problem refer to by id."""

    id: str = field(metadata=about(ID, "A unique text that other parts refer to it by."))
    name: str | None = field(default=None, metadata=about(TEXT, "A name for display."))


@frozen(kw_only=True)
class Horizon(Record):
    """The periods to plan, counted from 1."""

    periods: int = field(
        metadata=about(Number(1, MOST_PERIODS, whole=True), "The number of periods.")
    )
    cyclic: bool = field(
        default=False,
        metadata=about(FLAG, "The plan repeats for ever, and opening stocks are a result."),
    )
    delivery_periods: Sequence[int] | None = field(
        default=None, metadata=about(PERIODS, "The periods in which vehicles drive; default all.")
    )
    production_periods: Sequence[int] | None = field(
        default=None,
        metadata=about(PERIODS, "The periods in which a run starts and yields; default all."),
    )
    lookahead: int = field(
        default=0,
        metadata=about(
            Number(0, MOST_PERIODS, whole=True),
            "Periods after the last that customers with patterns must be covered for.",
        ),
    )
    lookahead_weight: float = field(
        default=0.1, metadata=about(AMOUNT, "The weight of shortage costs in those periods.")
    )
    start_date: datetime.date | None = field(
        default=None,
        converter=as_date,
        metadata=about(Date(), "The date of period 1, for display."),
    )


@frozen(kw_only=True)
class TemperatureZone(Named):
    """A class of goods that vehicles and stores have separate room for."""

    _noun = "zone"


@frozen(kw_only=True)
class Product(Named):
    """Something that is stocked and delivered."""

    _noun = "product"

    size: float = field(
        default=1, metadata=about(AMOUNT, "The space of one unit, in vehicles and in stores.")
    )
    weight: float = field(
        default=0, metadata=about(AMOUNT, "The weight of one unit, against max_weight.")
    )
    zone: str | None = field(default=None, metadata=about(ID, "Its temperature zone."))
    divisible: bool = field(
        default=False, metadata=about(FLAG, "Fractions of a unit can be delivered and made.")
    )
    unit: str | None = field(default=None, metadata=about(TEXT, "A unit label for display."))


@frozen(kw_only=True)
class Pattern(Named):
    """A set of visit periods that customers can be given."""

    _noun = "pattern"

    periods: Sequence[int] = field(metadata=about(PERIODS, "The visit periods."))


@frozen(kw_only=True)
class Vehicle(Named):
    """A type of vehicle. A limit that is left out does not bind."""

    _noun = "vehicle"

    depot: str | None = field(default=None, metadata=about(ID, "Its depot; default the first."))
    count: int | Sequence[int] | None = field(
        default=None,
        metadata=about(SeriesOf(Number(whole=True)), "How many can drive in a period."),
    )
    capacity: float | None = field(default=None, metadata=about(AMOUNT, "The space of one trip."))
    max_weight: float | None = field(
        default=None, metadata=about(AMOUNT, "The weight that one trip may carry.")
    )
    fixed_cost: float = field(default=0, metadata=about(AMOUNT, "Paid once for each route."))
    cost_per_distance: float = field(
        default=1, metadata=about(AMOUNT, "Paid for each unit of distance.")
    )
    cost_per_driving_hour: float = field(
        default=0, metadata=about(AMOUNT, "Paid for driving; waiting and service are free.")
    )
    max_trips: int = field(default=1, metadata=about(PERIOD, "The most trips in a period."))
    max_duration: float | None = field(
        default=None, metadata=about(AMOUNT, "The most minutes from start to last return.")
    )
    zones: Sequence[str] | None = field(
        default=None, metadata=about(IDS, "The zones that it may carry; default all.")
    )
    zone_capacity: Mapping[str, float] = field(
        default=EMPTY, metadata=about(AMOUNTS, "The space of fixed compartments, by zone.")
    )


@frozen(kw_only=True)
class Rules(Record):
    """Rules that hold for every customer."""

    split_deliveries: bool = field(
        default=False, metadata=about(FLAG, "A customer may be visited more than once a period.")
    )
    storage_check: Literal["after_delivery", "end_of_period"] = field(
        default="after_delivery",
        metadata=about(
            Choice(("after_delivery", "end_of_period")), "When a customer's storage limits apply."
        ),
    )
