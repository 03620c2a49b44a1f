import pytest

import vmi
from by_hand import route


def just_in_time(problem):
    """Each day, bring what keeps each tank at its reserve, filling one tanker after another."""
    levels = {c.id: c.stock["fuel"].initial for c in problem.network.customers}
    for period in range(problem.horizon.periods):
        loads = [{}]
        for customer in problem.network.customers:
            tank = customer.stock["fuel"]
            need = max(0, tank.min + tank.demand[period] - levels[customer.id])
            levels[customer.id] += need - tank.demand[period]
            if (
                sum(stop["fuel"] for stop in loads[-1].values()) + need
                > problem.vehicles[0].capacity
            ):
                loads.append({})
            if need:
                loads[-1][customer.id] = {"fuel": need}
        yield from (route(period + 1, load, vehicle="tanker") for load in loads if load)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("customers", "periods"), [(0, 1), (1, 30), (7, 1), (200, 20)])
def test_there_is_always_a_plan(seed, customers, periods):
    problem = vmi.generate("tanks", seed=seed, options={"customers": customers, "periods": periods})
    assert (len(problem.network.customers), problem.horizon.periods) == (customers, periods)
    assert vmi.check(problem, vmi.Plan(routes=just_in_time(problem))).violations == ()


def test_the_seed_decides_and_deliveries_are_needed():
    problem = vmi.generate("tanks", seed=5)
    assert problem == vmi.generate("tanks", seed=5)
    assert problem.network != vmi.generate("tanks", seed=6).network
    assert not vmi.check(problem, vmi.Plan()).feasible
