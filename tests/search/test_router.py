import itertools

import attrs
import pytest

import vmi
from vmi.plugin import Delivery, Router
from vmi.testing import feasible_problem

DISTANCES = [
    [0, 9, 4, 7, 8, 3],
    [2, 0, 8, 6, 1, 9],
    [7, 3, 0, 9, 6, 2],
    [5, 8, 1, 0, 9, 7],
    [6, 9, 7, 2, 0, 8],
    [9, 1, 6, 8, 4, 0],
]


def shops(splits=False, **vehicle):
    return vmi.Problem(
        horizon=vmi.Horizon(periods=1),
        products=[vmi.Product(id="a")],
        vehicles=[vmi.Vehicle(id="van", **vehicle)],
        network=vmi.Network(
            depots=[vmi.Depot(id="0")],
            customers=[
                vmi.Customer(id=str(i), stock={"a": vmi.CustomerStock()}) for i in range(1, 6)
            ],
            travel=vmi.Travel(distances=DISTANCES),
        ),
        rules=vmi.Rules(split_deliveries=splits),
    )


def drop(customer, quantity=1):
    return Delivery(period=1, customer=str(customer), deliver={"a": quantity})


def deliveries_of(problem, plan):
    homes = {v.id: v.depot or problem.network.depots[0].id for v in problem.vehicles}
    return [
        Delivery(period=r.period, customer=s.customer, deliver=s.deliver, depot=homes[r.vehicle])
        for r in plan.routes
        for trip in r.trips
        for s in trip.stops
    ]


def test_one_asymmetric_tour_is_the_shortest():
    shortest = min(
        sum(DISTANCES[a][b] for a, b in itertools.pairwise([0, *order, 0]))
        for order in itertools.permutations(range(1, 6))
    )
    routing = Router(shops(count=1)).route([drop(i) for i in range(1, 6)])
    assert (routing.feasible, routing.cost) == (True, shortest)


def test_a_delivery_too_large_for_one_vehicle_is_divided_only_where_splits_are_allowed():
    divided = Router(shops(splits=True, capacity=10)).route([drop(1, 25)])
    loads = [route.trips[0].stops[0].deliver["a"] for route in divided.routes]
    assert divided.feasible
    assert (len(loads), sum(loads)) == (3, 25)
    assert not Router(shops(capacity=10)).route([drop(1, 25)]).feasible


def test_with_no_vehicle_it_says_so():
    routing = Router(shops(count=0)).route([drop(1)])
    assert (routing.routes, routing.feasible) == ((), False)


@pytest.mark.parametrize("wrong", [drop("nobody"), drop(1, 2.5), attrs.evolve(drop(1), period=2)])
def test_deliveries_that_the_problem_cannot_have_are_input_errors(wrong):
    with pytest.raises(vmi.InputError, match="deliveries"):
        Router(shops()).route([wrong])


@pytest.mark.parametrize("seed", range(80))
def test_from_a_feasible_start_it_stays_feasible_and_costs_no_more(seed):
    problem, witness = feasible_problem(seed)
    routing = Router(problem).route(deliveries_of(problem, witness), start=witness.routes)
    before = vmi.check(problem, witness).cost
    after = vmi.check(problem, attrs.evolve(witness, routes=routing.routes))
    assert routing.feasible
    assert after.violations == ()
    assert routing.cost == pytest.approx(after.cost.travel + after.cost.vehicles)
    assert routing.cost <= before.travel + before.vehicles + 1e-6


def test_a_delivery_finds_its_only_vehicle_among_many_nearer_routes():
    stock = {"a": vmi.CustomerStock()}
    problem = vmi.Problem(
        horizon=vmi.Horizon(periods=1),
        products=[vmi.Product(id="a")],
        vehicles=[vmi.Vehicle(id="van", capacity=5), vmi.Vehicle(id="special", count=1)],
        network=vmi.Network(
            depots=[vmi.Depot(id="depot", x=0, y=0)],
            customers=[vmi.Customer(id=str(i), x=i, y=1, stock=stock) for i in range(300)],
        ),
    )
    deliveries = [
        attrs.evolve(drop(i), vehicle="special" if i % 100 == 99 else "van") for i in range(300)
    ]
    assert Router(problem).route(deliveries, rounds=0).feasible
