"""From a problem on two calendars to micro periods (section 4), and a plan back again."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import attrs

import vmi

_Count = TypeVar("_Count", int, float)


def _whole_length(_: object, field: "attrs.Attribute[int]", value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise vmi.InputError(f"expected a whole number of 1 or more, not {value!r}.", field.name)


@attrs.frozen(kw_only=True)
class CalendarPlan:
    """A plan whose `production` counts production periods, and whose `routes` routing periods."""

    production: tuple[vmi.Lot, ...]
    routes: tuple[vmi.Route, ...]


@attrs.frozen(kw_only=True)
class Calendars:
    """The lengths of a production period and of a routing period, in micro periods.

    They are the paper's pi and rho. A micro period is the shorter of the two, so one length is 1.
    A run yields in the first micro period of its production period, and vehicles drive in the
    last of their routing period. Raises `InputError` for any other lengths.
    """

    production_length: int = attrs.field(default=1, validator=_whole_length)
    routing_length: int = attrs.field(default=1, validator=_whole_length)

    def __attrs_post_init__(self) -> None:
        if min(self.production_length, self.routing_length) > 1:
            raise vmi.InputError(
                "lengths count the shorter of the two periods, so one of them must be 1. "
                "Set production_length or routing_length to 1.",
                "routing_length",
            )

    def to_micro_periods(self, problem: vmi.Problem) -> vmi.Problem:
        """The micro-period form of a problem that is written by routing period.

        A line's `capacity` is that of one production period, and every other figure is for one
        routing period. A depot's holding cost is spread evenly over the micro periods; the rest
        falls in the last. Raises `InputError` if the horizon holds no whole number of production
        periods, or a customer's rule would change its meaning.
        """
        self._check(problem)
        horizon = self._horizon(problem.horizon)
        if self.routing_length == 1:
            return attrs.evolve(problem, horizon=horizon)
        periods, network = problem.horizon.periods, problem.network
        network = attrs.evolve(
            network,
            depots=[self._depot(depot, periods) for depot in network.depots],
            customers=[self._customer(customer, problem.horizon) for customer in network.customers],
        )
        vehicles = [
            attrs.evolve(v, count=self._at_ends(v.count, periods))
            if isinstance(v.count, Sequence)
            else v
            for v in problem.vehicles
        ]
        patterns = [attrs.evolve(p, periods=self._ends(p.periods)) for p in problem.patterns]
        return attrs.evolve(
            problem, horizon=horizon, network=network, vehicles=vehicles, patterns=patterns
        )

    def read_plan(self, plan: vmi.Plan) -> CalendarPlan:
        """A micro-period plan on each calendar. Raises `InputError` if it does not fit them."""
        run, drive = self.production_length, self.routing_length
        mistakes = [
            _off_calendar(f"production[{index}]", lot.period, "first of a production")
            for index, lot in enumerate(plan.production)
            if (lot.period - 1) % run
        ]
        mistakes += [
            _off_calendar(f"routes[{index}]", route.period, "last of a routing")
            for index, route in enumerate(plan.routes)
            if route.period % drive
        ]
        if mistakes:
            raise vmi.InputError(mistakes)
        return CalendarPlan(
            production=tuple(
                attrs.evolve(lot, period=(lot.period - 1) // run + 1) for lot in plan.production
            ),
            routes=tuple(attrs.evolve(r, period=r.period // drive) for r in plan.routes),
        )

    def _check(self, problem: vmi.Problem) -> None:
        mistakes = []
        if problem.horizon.periods % self.production_length:
            message = (
                f"{problem.horizon.periods} periods do not make whole production periods of "
                f"{self.production_length}. Use a multiple of {self.production_length}."
            )
            mistakes.append(vmi.Mistake("horizon.periods", message))
        for index, customer in enumerate(problem.network.customers):
            for product, stock in customer.stock.items():
                fault = _fault_between_deliveries(stock, problem.horizon.cyclic)
                if fault and self.routing_length > 1:
                    path = f"network.customers[{index}].stock.{product}"
                    mistakes.append(vmi.Mistake(path, fault))
        waits = self.routing_length > 1 and not problem.horizon.cyclic
        for index, depot in enumerate(problem.network.depots if waits else ()):
            for product, supply in (depot.stock or {}).items():
                if supply.initial < supply.min:
                    message = "it would be below min until goods arrive. Raise initial to min."
                    mistakes.append(
                        vmi.Mistake(f"network.depots[{index}].stock.{product}", message)
                    )
        if (
            problem.horizon.production_periods
            and self._horizon(problem.horizon).production_periods == ()
        ):
            message = "no run would take place. List the first routing period of each long run."
            mistakes.append(vmi.Mistake("horizon.production_periods", message))
        if mistakes:
            raise vmi.InputError(mistakes)

    def _horizon(self, horizon: vmi.Horizon) -> vmi.Horizon:
        length, every = self.routing_length, range(1, horizon.periods + 1)
        periods = horizon.periods * length
        working = every if horizon.production_periods is None else horizon.production_periods
        runs = [
            t + 1 for t in range(0, periods, self.production_length) if t // length + 1 in working
        ]
        horizon = attrs.evolve(horizon, production_periods=None if len(runs) == periods else runs)
        if length == 1:
            return horizon
        driving = every if horizon.delivery_periods is None else horizon.delivery_periods
        return attrs.evolve(
            horizon,
            periods=periods,
            delivery_periods=self._ends(driving),
            lookahead=horizon.lookahead * length,
            start_date=None,  # dates count one period a day
        )

    def _depot(self, depot: vmi.Depot, periods: int) -> vmi.Depot:
        if depot.stock is None:
            return depot
        stocks = {
            product: attrs.evolve(
                stock,
                holding_cost=self._spread(stock.holding_cost, periods),
                receipts=stock.receipts and self._at_ends(stock.receipts, periods),
            )
            for product, stock in depot.stock.items()
        }
        return attrs.evolve(depot, stock=stocks)

    def _customer(self, customer: vmi.Customer, horizon: vmi.Horizon) -> vmi.Customer:
        covered, days = horizon.periods + horizon.lookahead, customer.delivery_periods
        stocks = {
            product: attrs.evolve(
                stock,
                demand=stock.demand and self._at_ends(stock.demand, covered),
                holding_cost=stock.holding_cost
                and self._at_ends(stock.holding_cost, horizon.periods),
            )
            for product, stock in customer.stock.items()
        }
        return attrs.evolve(customer, stock=stocks, delivery_periods=days and self._ends(days))

    def _ends(self, periods: Iterable[int]) -> list[int]:
        return [period * self.routing_length for period in periods]

    def _at_ends(self, series: _Count | Sequence[_Count], periods: int) -> list[_Count]:
        values = series[:periods] if isinstance(series, Sequence) else [series] * periods
        return [micro for value in values for micro in [0] * (self.routing_length - 1) + [value]]

    def _spread(self, series: float | Sequence[float], periods: int) -> float | list[float]:
        length = self.routing_length
        if not isinstance(series, Sequence):
            return series / length
        return [value / length for value in series[:periods] for _ in range(length)]


def _fault_between_deliveries(stock: vmi.CustomerStock, cyclic: bool) -> str | None:
    if stock.backorder_cost is not None:
        return (
            "a backlog would be charged in each micro period, not once a routing period. "
            "Use lost_sale_cost, or write the problem in micro periods."
        )
    floor = stock.min if stock.lost_sale_cost is None else 0
    if stock.initial < floor and not cyclic:
        return (
            "it would be short in the micro periods before the first delivery. "
            f"Raise initial to {floor:g}, and the first period's demand by as much."
        )
    return None


def _off_calendar(path: str, period: int, place: str) -> vmi.Mistake:
    advice = "Use the calendars that the problem was made with."
    return vmi.Mistake(
        f"{path}.period", f"micro period {period} is not the {place} period. {advice}"
    )
