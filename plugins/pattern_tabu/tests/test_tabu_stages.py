"""The stages that make the initial solution, each on its own."""

import itertools

import attrs
import numpy as np
import pytest

import vmi
from vmi.plugin import Allocation, Cluster, Delivery, Method, Step
from vmi.testing import feasible_problem
from vmi_pattern_tabu.penalty import breach_penalty
from vmi_pattern_tabu.routing import exchange_stops, route_by_windows
from vmi_pattern_tabu.stages import ROUTING_FEATURES
from vmi_pattern_tabu.start import allocate, territories
from vmi_pattern_tabu.tours import Cargo, Driver


def never():
    return False


def shop(id, x, y=0, *, demand=1, initial=0, cost=1, **more):
    stock = vmi.CustomerStock(initial=initial, demand=demand, backorder_cost=cost)
    return vmi.Customer(id=id, x=x, y=y, stock={"goods": stock}, **more)


def town(customers, *, supply=None, horizon=None, patterns=(), **truck):
    stock = None if supply is None else {"goods": vmi.DepotStock(initial=supply)}
    depots = [vmi.Depot(id="west", x=0, y=0, stock=stock), vmi.Depot(id="east", x=100, y=0)]
    return vmi.Problem(
        horizon=horizon or vmi.Horizon(periods=1),
        products=[vmi.Product(id="goods")],
        patterns=[vmi.Pattern(id=str(day), periods=[day]) for day in patterns],
        network=vmi.Network(depots=depots, customers=customers),
        vehicles=[vmi.Vehicle(id=depot.id, depot=depot.id, **truck) for depot in depots],
    )


def goods(allocation):
    return {(d.customer, d.period): d.deliver.get("goods", 0) for d in allocation.deliveries}


def test_a_customer_goes_to_the_nearest_depot_that_may_serve_it():
    problem = town([shop("a", 10), shop("b", 90), shop("c", 10, depots=["east"])])
    found = {cluster.depot: list(cluster.customers) for cluster in territories(problem)}
    assert found == {"west": ["a"], "east": ["b", "c"]}


def test_allocation_follows_any_clusters():
    problem = town([shop("a", 10), shop("b", 95), shop("c", 99), shop("d", 20), shop("e", 5)])
    clusters = [Cluster(customers=["a", "b", "c"]), Cluster(customers=["d"], vehicle="east")]
    depots = {d.customer: d.depot for d in allocate(problem, clusters, "priority", True).deliveries}
    assert depots == {"a": "east", "b": "east", "c": "east", "d": "east", "e": "west"}


def test_a_backlog_outranks_the_favourite_pattern():
    offer = {"2": 0, "1": 3}
    customers = [shop("a", 1, patterns=offer), shop("b", 2, initial=-1, patterns=offer)]
    problem = town(customers, horizon=vmi.Horizon(periods=2), patterns=[1, 2])
    assert set(goods(allocate(problem, (), "priority", True))) == {("a", 2), ("b", 1)}


@pytest.mark.parametrize(("capacity", "on_day_one"), [(40, 4), (25, 2)])
def test_patterns_are_spread_only_if_the_fleet_cannot_carry_the_favourites(capacity, on_day_one):
    customers = [shop(str(x), x, demand=[0, 10], patterns={"1": 0, "2": 0}) for x in range(1, 5)]
    horizon = vmi.Horizon(periods=2)
    problem = town(customers, horizon=horizon, patterns=[1, 2], count=1, capacity=capacity)
    days = [day for _, day in goods(allocate(problem, (), "priority", True))]
    assert days.count(1) == on_day_one


@pytest.mark.parametrize(("rule", "shares"), [("urgency", (15, 20)), ("priority", (19, 16))])
def test_the_example_of_appendix_a(rule, shares):
    """35 units for two customers. The appendix prefers 15 and 20; the priority list misses it."""
    customers = [
        shop("C1", 1, initial=5, demand=[5, 3, 2, 3, 3, 3, 5], cost=3, patterns={"2": 0}),
        shop("C2", 2, initial=3, demand=[4, 4, 3, 3, 5, 4, 4], cost=1, patterns={"2": 0}),
    ]
    horizon = vmi.Horizon(periods=6, lookahead=1)
    problem = town(customers, supply=35, horizon=horizon, patterns=[2])
    assert tuple(goods(allocate(problem, (), rule, True)).values()) == shares


def test_urgency_keeps_goods_back_for_a_later_visit():
    customers = [
        shop("early", 1, demand=[2, 0, 5], patterns={"1": 0}),
        shop("late", 2, demand=[0, 5, 0], patterns={"2": 0}),
    ]
    problem = town(customers, supply=7, horizon=vmi.Horizon(periods=3), patterns=[1, 2])
    assert goods(allocate(problem, (), "urgency", True)) == {("early", 1): 2, ("late", 2): 5}
    assert goods(allocate(problem, (), "priority", True)) == {("early", 1): 7, ("late", 2): 0}


def test_one_truck_makes_a_second_trip_and_serves_the_earliest_window_first():
    customers = [shop("late", 10, demand=6), shop("early", 0, 10, demand=6, window=(0, 15))]
    problem = town(customers, count=1, capacity=10, max_trips=2)
    plan = route_by_windows(problem, allocate(problem, (), "priority", True), never)
    assert vmi.check(problem, plan).feasible
    assert [trip.stops[0].customer for trip in plan.routes[0].trips] == ["early", "late"]


def test_exchanges_untangle_a_tour():
    corners = [shop("a", 0, 10), shop("c", 10, 0), shop("b", 10, 10)]
    problem = town(corners)
    stops = [vmi.Stop(customer=c.id, deliver={"goods": 1}) for c in corners]
    plan = vmi.Plan(routes=[vmi.Route(period=1, vehicle="west", trips=[vmi.Trip(stops=stops)])])
    assert vmi.check(problem, exchange_stops(problem, plan, never)).cost.total == pytest.approx(40)


def test_a_swap_mends_two_full_trucks_that_cross():
    problem = town(
        [shop("n1", 0, 20), shop("s1", 0, -20), shop("n2", 0, 21), shop("s2", 0, -21)],
        count=2,
        capacity=2,
    )
    stops = [vmi.Stop(customer=c.id, deliver={"goods": 1}) for c in problem.network.customers]
    trips = [vmi.Trip(stops=stops[:2]), vmi.Trip(stops=stops[2:])]
    plan = vmi.Plan(routes=[vmi.Route(period=1, vehicle="west", trips=[trip]) for trip in trips])
    assert vmi.check(problem, exchange_stops(problem, plan, never)).cost.total == pytest.approx(84)


@pytest.mark.parametrize("seed", range(40))
def test_exchanges_keep_a_plan_feasible_with_the_same_deliveries(seed):
    problem, plan = feasible_problem(seed, ROUTING_FEATURES)
    better = exchange_stops(problem, plan, never)
    verdict = vmi.check(problem, better)
    assert verdict.feasible, verdict.violations
    assert verdict.cost.total <= vmi.check(problem, plan).cost.total + 1e-6

    def stops(plan):
        return {
            (d.period, d.customer, d.depot) for d in Allocation.from_plan(problem, plan).deliveries
        }

    assert stops(better) == stops(plan)


def test_a_plans_deliveries_name_the_depot_of_their_vehicle():
    vehicles = [vmi.Vehicle(id="van"), vmi.Vehicle(id="truck", depot="east")]
    problem = attrs.evolve(town([shop("a", 10), shop("b", 90)]), vehicles=vehicles)
    routes = [
        vmi.Route(period=1, vehicle=vehicle, trips=[vmi.Trip(stops=[stop])])
        for vehicle, stop in [
            ("van", vmi.Stop(customer="a", deliver={"goods": 2})),
            ("truck", vmi.Stop(customer="b")),
        ]
    ]
    lots = [vmi.Lot(period=1, depot="west", product="goods", quantity=2)]
    plan = vmi.Plan(routes=routes, production=lots)
    assert Allocation.from_plan(problem, plan) == Allocation(
        deliveries=[
            Delivery(period=1, customer="a", deliver={"goods": 2}, depot="west"),
            Delivery(period=1, customer="b", depot="east"),
        ],
        production=lots,
    )
    with pytest.raises(vmi.InputError, match=r'routes\[1\]\.vehicle: .*"truck"'):
        Allocation.from_plan(attrs.evolve(problem, vehicles=vehicles[:1]), plan)


def test_insertion_and_exchanges_route_nearly_every_routable_allocation():
    routed = 0
    for seed in range(40):
        problem, witness = feasible_problem(seed, ROUTING_FEATURES)
        plan = route_by_windows(problem, Allocation.from_plan(problem, witness), never)
        routed += vmi.check(problem, exchange_stops(problem, plan, never)).feasible
    assert routed >= 37


def test_a_tour_starts_late_to_keep_within_its_duration():
    problem = town(
        [shop("a", 10, window=(100, 110)), shop("b", 20, window=(0, 125))], max_duration=45
    )
    driver = Driver(problem, breach_penalty(problem))
    cargo = Cargo(problem, np.ones((2, 1)), problem.arrays.customers.allows)
    tours = [driver.drive(0, [0, *order, 0], cargo) for order in itertools.permutations([2, 3])]
    assert [(tour.feasible, tour.start) for tour in tours] == [(True, 90), (True, 70)]


def test_the_stages_work_with_the_cores():
    problem = vmi.generate("foodservice", options={"customers": 8, "products": 2})
    steps = [
        Step("clustering", "nearest-depot"),
        Step("allocation", "urgent-first"),
        Step("routing", "annealing"),
        Step("improvement", "pattern-tabu"),
    ]
    result = vmi.solve(problem, Method(name="mixed", summary="", steps=steps), iterations=5)
    assert result.feasible
    assert result.run.stages[-1].cost < result.run.stages[-2].cost


def test_a_delivery_stays_with_its_depot_even_if_that_overloads_a_vehicle():
    problem = town([shop("c", 95), shop("a", 10), shop("b", 12)], count=1, capacity=10)
    homes = {"c": "east", "a": "west", "b": "west"}
    deliveries = [
        Delivery(period=1, customer=id, deliver={"goods": 1 if id == "c" else 9}, depot=depot)
        for id, depot in homes.items()
    ]
    plan = route_by_windows(problem, Allocation(deliveries=deliveries), never)
    served = {s.customer: r.vehicle for r in plan.routes for t in r.trips for s in t.stops}
    assert served == homes
