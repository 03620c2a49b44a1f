"""What the stages hand each other before there is a plan."""

from collections.abc import Mapping, Sequence
from typing import Self

from attrs import field, frozen

from vmi.errors import InputError
from vmi.model.containers import AMOUNTS, IDS, ListOf
from vmi.model.kinds import EMPTY, ID, PERIOD, Place
from vmi.model.plan import Lot, Plan
from vmi.model.problem import Problem
from vmi.model.records import Nested, Record, about, trusted
from vmi.model.references import check_known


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

    @classmethod
    def from_plan(cls, problem: Problem, plan: Plan) -> Self:
        """The plan's production, and a delivery for each stop, tied to its vehicle's depot.

        Raises `InputError` if a route names a vehicle type that the problem does not have.
        """
        first = problem.network.depots[0].id
        depots = {vehicle.id: vehicle.depot or first for vehicle in problem.vehicles}
        routes = Place([]).key("routes")
        for number, route in enumerate(plan.routes):
            check_known(route.vehicle, depots, "vehicle", routes.item(number).key("vehicle"))
        if routes.mistakes:
            raise InputError(routes.mistakes)
        deliveries = [
            trusted(
                Delivery,
                period=route.period,
                customer=stop.customer,
                deliver=stop.deliver,
                depot=depots[route.vehicle],
            )
            for route in plan.routes
            for trip in route.trips
            for stop in trip.stops
        ]
        return trusted(cls, deliveries=deliveries, production=plan.production)
