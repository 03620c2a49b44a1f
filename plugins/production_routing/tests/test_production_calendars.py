import attrs
import pytest

import vmi
from vmi import Feature
from vmi.testing import feasible_problem
from vmi_production_routing import Calendars, cost_shares


def bakery(periods=4, **shop_stock):
    stock = {"demand": [3, 5, 2, 4][:periods], "holding_cost": 2} | shop_stock
    line = vmi.Production(capacity=6, products={"bread": vmi.Recipe(setup_cost=10)})
    plant = vmi.Depot(
        id="plant", x=0, y=0, stock={"bread": vmi.DepotStock(holding_cost=3)}, production=line
    )
    shop = vmi.Customer(id="shop", x=3, y=4, stock={"bread": vmi.CustomerStock(**stock)})
    return vmi.Problem(
        horizon=vmi.Horizon(periods=periods),
        products=[vmi.Product(id="bread")],
        network=vmi.Network(depots=[plant], customers=[shop]),
        vehicles=[vmi.Vehicle(id="van", capacity=20)],
    )


def lot(period, quantity=0):
    return vmi.Lot(period=period, depot="plant", product="bread", quantity=quantity)


def route(period, units=0):
    stop = vmi.Stop(customer="shop", deliver={"bread": units})
    return vmi.Route(period=period, vehicle="van", trips=[vmi.Trip(stops=[stop])])


def test_shifts_put_demand_and_holding_in_the_last_micro_period_of_a_day():
    micro = Calendars(routing_length=3).to_micro_periods(bakery(2))
    stock = micro.network.customers[0].stock["bread"]
    assert micro.horizon == vmi.Horizon(periods=6, delivery_periods=[3, 6])
    assert stock.demand == (0, 0, 3, 0, 0, 5)
    assert stock.holding_cost == (0, 0, 2, 0, 0, 2)
    assert micro.network.depots[0].stock["bread"].holding_cost == 1


def test_long_runs_yield_in_their_first_micro_period():
    micro = Calendars(production_length=2).to_micro_periods(bakery())
    assert micro.horizon == vmi.Horizon(periods=4, production_periods=[1, 3])
    assert micro.network == bakery().network


def test_a_day_without_production_has_no_shifts():
    problem = attrs.evolve(bakery(), horizon=vmi.Horizon(periods=4, production_periods=[1, 3]))
    micro = Calendars(routing_length=2).to_micro_periods(problem)
    assert micro.horizon.production_periods == (1, 2, 5, 6)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_keeps_its_cost_and_stays_feasible_in_micro_periods(seed):
    problem, plan = feasible_problem(
        seed, set(Feature) - {Feature.DEPOT_STOCK, Feature.PRODUCTION, Feature.BACKORDERS}
    )
    try:
        micro = Calendars(routing_length=3).to_micro_periods(problem)
    except vmi.InputError as error:
        assert "short in the micro periods" in str(error)
        return
    stretched = vmi.Plan(routes=[attrs.evolve(r, period=3 * r.period) for r in plan.routes])
    verdict = vmi.check(micro, stretched)
    assert verdict.feasible
    assert verdict.cost.total == pytest.approx(vmi.check(problem, plan).cost.total)


@pytest.mark.parametrize(
    ("calendars", "runs", "drives"),
    [
        (Calendars(production_length=2), [1, 2], [2, 4]),
        (Calendars(routing_length=2), [1, 3], [1, 2]),
    ],
)
def test_a_plan_reads_back_on_each_calendar(calendars, runs, drives):
    plan = vmi.Plan(production=[lot(1), lot(3)], routes=[route(2), route(4)])
    read = calendars.read_plan(plan)
    assert [x.period for x in read.production] == runs
    assert [x.period for x in read.routes] == drives


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Calendars(production_length=2, routing_length=3), "one of them must be 1"),
        (lambda: Calendars(routing_length=0), "routing_length: expected a whole number"),
        (lambda: Calendars(production_length=1.5), "production_length: expected a whole number"),
        (lambda: Calendars(production_length=3).to_micro_periods(bakery()), "a multiple of 3"),
        (
            lambda: Calendars(routing_length=2).to_micro_periods(bakery(backorder_cost=1)),
            r"customers\[0\].stock.bread: a backlog",
        ),
        (lambda: Calendars(routing_length=2).to_micro_periods(bakery(min=1)), "Raise initial to 1"),
        (
            lambda: Calendars(routing_length=2).read_plan(vmi.Plan(routes=[route(3)])),
            r"routes\[0\].period: micro period 3 is not the last",
        ),
        (
            lambda: Calendars(production_length=2).read_plan(vmi.Plan(production=[lot(2)])),
            r"production\[0\].period: micro period 2 is not the first",
        ),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(vmi.InputError, match=message):
        mistake()


def test_cost_shares_of_a_plan():
    plan = vmi.Plan(production=[lot(1, 6)], routes=[route(1, 5)])
    # A setup of 10, a drive of 10, and holding of 3 at the plant and 4 at the shop.
    assert cost_shares(bakery(1), plan) == pytest.approx(
        {
            "production_percent": 1000 / 27,
            "holding_percent": 700 / 27,
            "transport_percent": 1000 / 27,
        }
    )
    assert set(cost_shares(bakery(1, demand=0), vmi.Plan()).values()) == {0}


@pytest.mark.parametrize(
    ("calendars", "horizon", "supply", "path"),
    [
        ({"routing_length": 3}, {}, {"min": 5, "receipts": 20}, "network.depots[0].stock.goods"),
        ({"production_length": 2}, {"production_periods": [2]}, {}, "horizon.production_periods"),
    ],
)
def test_what_would_silently_lose_its_plan_is_refused(calendars, horizon, supply, path):
    problem = vmi.Problem(
        horizon={"periods": 2, **horizon},
        products=[{"id": "goods"}],
        network={"depots": [{"id": "plant", "x": 0, "y": 0, "stock": {"goods": supply}}]},
        vehicles=[{"id": "van"}],
    )
    with pytest.raises(vmi.InputError) as raised:
        Calendars(**calendars).to_micro_periods(problem)
    assert [mistake.path for mistake in raised.value.errors] == [path]
