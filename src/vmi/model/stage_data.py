"""What the stages hand each other before there is a plan."""

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from vmi.model.containers import AMOUNTS, IDS, ListOf
from vmi.model.kinds import EMPTY, ID, PERIOD
from vmi.model.plan import Lot
from vmi.model.records import Nested, Record, about


@frozen(kw_only=True)
class Cluster(Record):
    """Customers that belong together. A customer may be in several clusters, or in none."""

    customers: Sequence[str] = field(metadata=about(IDS, "The customers' ids."))
    depot: str | None = field(default=None, metadata=about(ID, "The depot meant to serve them."))
    vehicle: str | None = field(default=None, metadata=about(ID, "The vehicle type meant to."))
    period: int | None = field(
        default=None, metadata=about(PERIOD, "The one period that it is for; default all.")
    )


@frozen(kw_only=True)
class Delivery(Record):
    """Goods for one customer in one period. With nothing to deliver, it is still a visit."""

    period: int = field(metadata=about(PERIOD, "The period, counted from 1."))
    customer: str = field(metadata=about(ID, "The customer's id."))
    deliver: Mapping[str, float] = field(
        default=EMPTY, metadata=about(AMOUNTS, "The units to leave, by product.")
    )
    depot: str | None = field(
        default=None, metadata=about(ID, "The depot that must ship it; default any.")
    )
    vehicle: str | None = field(
        default=None, metadata=about(ID, "The vehicle type that must bring it; default any.")
    )


@frozen(kw_only=True)
class Allocation(Record):
    """Who gets what, when and from where, and what is made.

    Where split deliveries are allowed, a customer may have several deliveries in a period,
    and a routing stage divides one that no vehicle can carry whole.
    """

    deliveries: Sequence[Delivery] = field(
        default=(), metadata=about(ListOf(Nested(Delivery)), "The deliveries of all periods.")
    )
    production: Sequence[Lot] = field(
        default=(), metadata=about(ListOf(Nested(Lot)), "The production lots.")
    )
