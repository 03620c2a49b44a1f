import math

import numpy as np
import pytest

from vmi import mip

X = np.arange(1.0, 25.0).reshape(2, 3, 4)
Y = np.array([5.0, -2.0, 0.5, 7.0])


@pytest.fixture(scope="module")
def fixed():
    model = mip.Model()
    x, y = model.variables(X.shape, where=X != 6), model.variables(4)
    model.fix(x, X)
    model.fix(y, Y)
    return x, y, mip.solve(model)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: 2 * x - y / 4 + 1,
        lambda x, y: Y * x[1] - (3 - y),
        lambda x, y: (x + y).sum(axis=(0, 2)),
        lambda x, y: (x * Y + 2).sum(-1)[::-1, [2, 2, 0]],
        lambda x, y: (x - y)[X > 9],
        lambda x, y: (x - y)[0, 1, 1] + (x + 1).sum(),
        lambda x, y: (y + 1)[:, None] * X[0, 0] + y,
        lambda x, y: (x + y).transpose(2, 0, 1).reshape(4, -1)[1:],
        lambda x, y: (x + 1)[:, :0].sum(1),
    ],
)
def test_expressions_behave_as_arrays_do(fixed, formula):
    x, y, solution = fixed
    expected = formula(np.where(X != 6, X, 0), Y)
    assert solution[formula(x, y)].shape == expected.shape
    assert solution[formula(x, y)] == pytest.approx(expected)


def test_sums_by_group_and_of_many(fixed):
    x, y, solution = fixed
    assert solution[(y + 1).sum_by([2, 0, 2, 0], 3)].tolist() == [7, 0, 7.5]
    assert solution[x[1].sum_by(([0, 1, 0], [1, 0, 1]), (2, 2))][0, 1].tolist() == [34, 36, 38, 40]
    assert solution[mip.total([y, 1, y[0]])].tolist() == (Y + 6).tolist()
    assert solution[mip.stack([y[1], 3, y.sum()])].tolist() == [-2, 3, 10.5]
    assert solution.value(mip.total([])) == 0


def test_cells_that_cannot_bind_get_no_row():
    model = mip.Model()
    x = model.variables(4, where=[True, True, False, True])
    rows = model.add(x <= [1, math.inf, 1, 1], where=[True, True, True, False])
    assert rows.tolist() == [0, -1, -1, -1]


def test_mistakes_are_refused():
    model = mip.Model()
    x = model.variables(2)
    with pytest.raises(TypeError, match="not linear"):
        x * x
    with pytest.raises(TypeError, match="two constraints"):
        model.add(0 <= x <= 1)
    with pytest.raises(TypeError, match="not bool"):
        model.add(sum([]) <= 1)
    with pytest.raises(ValueError, match="NaN or infinite"):
        model.add(x * math.inf <= 1)
    with pytest.raises(ValueError, match="another model"):
        mip.Model().add(x <= 1)
