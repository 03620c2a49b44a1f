"""The statistics, against an example worked out by hand.

Each cost is a problem's level (100, 200, 300, 400), plus a method's (0, 1, 8), plus a residual:

    a:  1 -1  1 -1      Rows and columns sum to 0, so the sums of squares are
    b: -1  1  1 -1          error     2 + 2 + 6 + 6       = 16       on 6 degrees of freedom
    c:  0  0 -2  2          methods   4 (9 + 4 + 25)      = 152      on 2
                            problems  3 (2·150² + 2·50²)  = 150,000  on 3

F = (152 / 2) / (16 / 6) = 28.5, and with 2 and 6 degrees of freedom p = (1 + F / 3)^-3.
Tables give the studentized range q(3, 6) as 4.34 at 5% and 6.33 at 1%; the least real
difference is that times sqrt(16 / 6 / 4).
"""

import pytest
from pytest import approx
from scipy import stats

from vmi.studies.variance import analyse

COSTS = {"a": [101, 199, 301, 399], "b": [100, 202, 302, 400], "c": [108, 208, 306, 410]}


def test_the_table_of_variance():
    found = analyse("cost", COSTS, 0.05)
    rows = found.methods, found.problems, found.error
    assert [row.sum_of_squares for row in rows] == approx([152, 150_000, 16])
    assert [row.degrees_of_freedom for row in rows] == [2, 3, 6]
    assert (found.methods.f, found.methods.p) == approx((28.5, 10.5**-3))
    assert found.means == approx({"a": 250, "b": 251, "c": 258})


@pytest.mark.parametrize(("alpha", "q"), [(0.05, 4.34), (0.01, 6.33)])
def test_tukeys_comparisons_use_the_blocked_error(alpha, q):
    pairs = analyse("cost", COSTS, alpha).pairs
    assert [(p.first, p.second, p.significant) for p in pairs] == [
        ("a", "b", False),
        ("a", "c", True),
        ("b", "c", True),
    ]
    margin = q * (2 / 3) ** 0.5
    for pair, difference in zip(pairs, (-1, -8, -7), strict=True):
        expected = difference - margin, difference, difference + margin
        assert (pair.low, pair.difference, pair.high) == approx(expected, abs=0.005)


def test_with_two_methods_it_is_the_paired_t_test():
    found = analyse("cost", {name: COSTS[name] for name in "ab"}, 0.05)
    paired = stats.ttest_rel(COSTS["a"], COSTS["b"])
    assert (found.methods.p, found.pairs[0].p) == approx((paired.pvalue, paired.pvalue))
    assert (found.pairs[0].low, found.pairs[0].high) == approx(paired.confidence_interval())


def test_rounding_is_no_difference_and_a_constant_one_is():
    found = analyse("cost", {"a": [0.3, 0.6], "b": [0.1 + 0.2, 0.2 + 0.4], "c": [1.3, 1.6]}, 0.05)
    assert [pair.significant for pair in found.pairs] == [False, True, True]
    assert analyse("cost", {"a": [0, 0], "b": [0, 0]}, 0.05).methods.p == 1
