import attrs
from hypothesis import given, settings

import vmi
import vmi_example
from vmi.testing import check_conformance, feasible_problems, small_problems


def test_the_stage_conforms():
    check_conformance(vmi_example.sweep, samples=2)


def test_the_option_sets_the_number_of_sectors():
    problem, options = small_problems()["plain"], {"sector_size": 1}
    result = vmi.solve(problem, "sectors", iterations=20, options=options, plugins=[vmi_example])
    assert result.feasible and result.figures["clusters"] == 2


@settings(max_examples=20, deadline=None)
@given(feasible_problems())
def test_the_rule_bars_just_the_plans_with_a_long_trip(case):
    problem, plan = case
    longest = max(len(trip.stops) for route in plan.routes for trip in route.trips)
    limited = attrs.evolve(problem, extras={"max_stops": 2})
    assert vmi.check(limited, plan, plugins=[vmi_example]).feasible == (longest <= 2)
