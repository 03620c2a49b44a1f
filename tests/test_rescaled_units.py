"""Other units of money or of goods give true plans of the same quality."""

import functools

import pytest

import vmi
from by_hand import CASES
from rescaling import FAMILIES, divisible, rescaled, small_problem
from vmi.plugin import Method, Step

UNITS = [{"money": 1e-3}, {"money": 1e9}, {"goods": 1e-3}, {"goods": 1e6}]
EXACT_ALONE = Method(name="exact-alone", summary="", steps=[Step("improvement", "exact")])
# The others differ from these only in their options.
METHODS = [m for m in FAMILIES if m not in ("tabu-diversify", "tabu-intensify")]

each_unit = pytest.mark.parametrize("units", UNITS, ids=lambda units: str(*units.items()))


@functools.cache
def cost(problem, method, iterations, money=1, goods=1):
    changed = rescaled(problem, money=money, goods=goods)
    result = vmi.solve(changed, method, iterations=iterations, workers=1)
    assert result.feasible and result.warnings == ()
    assert result.status == "optimal" or method is not EXACT_ALONE
    return result.cost.total / money


@each_unit
@pytest.mark.parametrize("method", METHODS)
def test_a_method_does_as_well(method, units):
    problem = divisible(small_problem(method))
    # Rounding breaks ties another way. Three-stage has many, as the days of its week are alike:
    # costs times 1.1 or 3 move its result by up to 8% too.
    usual = pytest.approx(cost(problem, method, 2), rel=0.15 if method == "three-stage" else 0.02)
    assert 0 < cost(problem, method, 2, **units) == usual


@each_unit
@pytest.mark.parametrize("name", ["tiny-02", "tiny-03", "tiny-04"])
def test_the_same_optimum_is_proved(name, units):
    problem = divisible(vmi.read_problem(CASES / "tiny" / f"{name}.json"))
    proved = functools.partial(cost.__wrapped__, problem, EXACT_ALONE, 100_000)
    assert proved(**units) == pytest.approx(proved(), rel=2e-6)
