"""Depots, customers, their stocks, and the roads between them."""

from collections.abc import Mapping, Sequence
from typing import Literal

from attrs import field, frozen

from vmi.errors import figure
from vmi.model.catalogue import Named, Series
from vmi.model.containers import AMOUNTS, IDS, MATRIX, PERIODS, SERIES, ListOf, MapOf, Window
from vmi.model.converters import as_window
from vmi.model.kinds import AMOUNT, EMPTY, FLAG, POSITIVE, SIGNED, TEXT, Choice, Number, Place
from vmi.model.network_rules import check_network
from vmi.model.records import Nested, Record, about
from vmi.model.sizes import MOST_SITES, check_network_size


@frozen(kw_only=True)
class Stock(Record):
    """What depots' and customers' stocks have in common."""

    min: float = field(default=0, metadata=about(AMOUNT, "The least closing stock."))
    max: float | None = field(default=None, metadata=about(AMOUNT, "The most that fits."))
    final_min: float | None = field(
        default=None, metadata=about(AMOUNT, "The least closing stock of the last period.")
    )
    holding_cost: Series = field(
        default=0, metadata=about(SERIES, "Paid for each unit of closing stock.")
    )

    def _check(self, place: Place) -> None:
        if self.max is not None and self.min > self.max:
            place.key("max").fail(
                f"max is {figure(self.max)}, below min ({figure(self.min)}). "
                "Raise max or lower min."
            )


@frozen(kw_only=True)
class DepotStock(Stock):
    """One product at one depot."""

    initial: float = field(default=0, metadata=about(AMOUNT, "The opening stock."))
    receipts: Series = field(default=0, metadata=about(SERIES, "What arrives in each period."))


@frozen(kw_only=True)
class CustomerStock(Stock):
    """One product at one customer. With no shortage cost, it must not fall below `min`."""

    initial: float = field(
        default=0, metadata=about(SIGNED, "The opening stock; negative for a backlog.")
    )
    demand: Series = field(default=0, metadata=about(SERIES, "What is used in each period."))
    backorder_cost: float | None = field(
        default=None,
        metadata=about(AMOUNT, "Allows a backlog, at this cost for each unit and period."),
    )
    lost_sale_cost: float | None = field(
        default=None, metadata=about(AMOUNT, "Allows lost sales, at this cost for each unit.")
    )
    lot: float = field(
        default=0,
        metadata=about(AMOUNT, "What each visit period brings under fixed replenishment."),
    )

    def _check(self, place: Place) -> None:
        Stock._check(self, place)
        if self.backorder_cost is not None and self.lost_sale_cost is not None:
            place.key("lost_sale_cost").fail(
                "a shortage is either made up later (backorder_cost) or lost (lost_sale_cost). "
                "Remove one of the two."
            )


@frozen(kw_only=True)
class Recipe(Record):
    """What it takes to make one product."""

    setup_cost: float = field(default=0, metadata=about(AMOUNT, "Paid to set the line up."))
    unit_cost: float = field(default=0, metadata=about(AMOUNT, "Paid for each unit made."))
    usage: float = field(default=1, metadata=about(AMOUNT, "The capacity that one unit takes."))


@frozen(kw_only=True)
class Production(Record):
    """A depot's production line."""

    capacity: float | None = field(default=None, metadata=about(AMOUNT, "The capacity of a run."))
    bucket: Literal["big", "small"] = field(
        default="big",
        metadata=about(
            Choice(("big", "small")),
            "Big: any products in a run. Small: one product, and its setup carries over.",
        ),
    )
    products: Mapping[str, Recipe] = field(
        default=EMPTY, metadata=about(MapOf(Nested(Recipe)), "What it can make, by product.")
    )


@frozen(kw_only=True)
class Site(Named):
    """What depots and customers have in common."""

    address: str | None = field(default=None, metadata=about(TEXT, "An address for display."))
    x: float | None = field(default=None, metadata=about(SIGNED, "A plane coordinate."))
    y: float | None = field(default=None, metadata=about(SIGNED, "A plane coordinate."))
    lat: float | None = field(default=None, metadata=about(Number(-90, 90), "Degrees north."))
    lon: float | None = field(default=None, metadata=about(Number(-360, 360), "Degrees east."))
    window: tuple[float, float] | None = field(
        default=None,
        converter=as_window,
        metadata=about(
            Window(), "[open, close]: for service to start, or for vehicles to start and return."
        ),
    )
    service_time: float = field(
        default=0, metadata=about(AMOUNT, "Minutes for each stop, or to load each trip.")
    )
    service_time_per_unit: float = field(
        default=0, metadata=about(AMOUNT, "Further minutes for each unit handled.")
    )
    capacity: float | None = field(
        default=None, metadata=about(AMOUNT, "The space that all products share.")
    )
    zone_capacity: Mapping[str, float] = field(
        default=EMPTY, metadata=about(AMOUNTS, "The space that each zone's products share.")
    )

    def _check(self, place: Place) -> None:
        for first, second in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, first) is not None and getattr(self, second) is None:
                place.key(second).fail(f"{first} is given without {second}. Add {second}.")
        if self.x is not None and self.lat is not None:
            place.key("lat").fail("it has both x, y and lat, lon. Keep one of the pairs.")


@frozen(kw_only=True)
class Depot(Site):
    """A place that vehicles load at."""

    _noun = "depot"

    stock: Mapping[str, DepotStock] | None = field(
        default=None,
        metadata=about(
            MapOf(Nested(DepotStock)), "The products that it ships; left out, all without limit."
        ),
    )
    production: Production | None = field(
        default=None, metadata=about(Nested(Production), "Its production line.")
    )


@frozen(kw_only=True)
class Customer(Site):
    """A place whose stock the supplier manages."""

    _noun = "customer"

    stock: Mapping[str, CustomerStock] = field(
        default=EMPTY, metadata=about(MapOf(Nested(CustomerStock)), "The products that it takes.")
    )
    vehicles: Sequence[str] | None = field(
        default=None, metadata=about(IDS, "The vehicle types that may serve it; default all.")
    )
    depots: Sequence[str] | None = field(
        default=None, metadata=about(IDS, "The depots that may serve it; default all.")
    )
    delivery_periods: Sequence[int] | None = field(
        default=None, metadata=about(PERIODS, "The periods in which it is open; default all.")
    )
    stop_cost: float = field(default=0, metadata=about(AMOUNT, "Paid for each stop."))
    min_drop: float = field(
        default=0, metadata=about(AMOUNT, "The least space that a stop delivers.")
    )
    full_truckload: bool = field(
        default=False, metadata=about(FLAG, "Each trip to it has no other stop and leaves full.")
    )
    patterns: Mapping[str, float] | None = field(
        default=None,
        metadata=about(AMOUNTS, "Its visit periods equal one of these, for the penalty given."),
    )
    replenishment: Literal["fixed", "until_next_visit"] | None = field(
        default=None,
        metadata=about(
            Choice(("fixed", "until_next_visit")),
            "Exactly one lot in each visit period, or at most enough to last to the next visit.",
        ),
    )

    def _check(self, place: Place) -> None:
        Site._check(self, place)
        if self.patterns is not None and not self.patterns:
            place.key("patterns").fail(
                "no pattern is listed. List at least one, or leave the key out for free visits."
            )


@frozen(kw_only=True)
class Travel(Record):
    """Distances and driving times: given as matrices, or worked out from coordinates."""

    distances: Sequence[Sequence[float | None]] | None = field(
        default=None, repr=False, metadata=about(MATRIX, "From row to column; null is no road.")
    )
    durations: Sequence[Sequence[float | None]] | None = field(
        default=None, repr=False, metadata=about(MATRIX, "Minutes likewise; default from speed.")
    )
    order: Sequence[str] | None = field(
        default=None,
        metadata=about(IDS, "The site of each row; default depots, then customers."),
    )
    detour_factor: float = field(
        default=1, metadata=about(POSITIVE, "Multiplies distances worked out from coordinates.")
    )
    rounding: Literal["none", "nearest", "up"] = field(
        default="none",
        metadata=about(Choice(("none", "nearest", "up")), "How those distances are then rounded."),
    )
    speed: float = field(
        default=60, metadata=about(POSITIVE, "Distance per hour, where no durations are given.")
    )


@frozen(kw_only=True)
class Network(Record):
    """The sites and the roads between them."""

    depots: Sequence[Depot] = field(
        metadata=about(ListOf(Nested(Depot), MOST_SITES), "At least one depot.")
    )
    customers: Sequence[Customer] = field(
        default=(), metadata=about(ListOf(Nested(Customer), MOST_SITES), "The customers.")
    )
    travel: Travel = field(
        default=Travel(), metadata=about(Nested(Travel), "Distances and driving times.")
    )

    @property
    def sites(self) -> tuple[Depot | Customer, ...]:
        """The depots, then the customers, as in `Verdict.closing_stock`."""
        return (*self.depots, *self.customers)

    @staticmethod
    def _check_size(given: object, place: Place) -> None:
        check_network_size(given, place)

    def _check(self, place: Place) -> None:
        check_network(self, place)
