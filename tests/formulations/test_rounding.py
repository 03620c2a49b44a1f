import vmi
from vmi import mip

PROBLEM = vmi.Problem(
    horizon={"periods": 3},
    products=[{"id": "crates"}, {"id": "oil", "divisible": True}],
    network={
        "depots": [{"id": "d", "x": 0, "y": 0}],
        "customers": [
            {"id": id, "x": 1, "y": 1, "stock": {"crates": {}, "oil": {}}} for id in "ab"
        ],
    },
    vehicles=[{"id": "van"}],
)


def test_each_customers_excess_comes_off_its_next_delivery():
    quantity = [[1.25, 0.5], [0.5, 0], [0, 0.25], [1.5, 0], [2.5000001, 0]]
    rounded = mip.round_deliveries(PROBLEM, [0, 1, 0, 0, 1], quantity)
    assert rounded.tolist() == [[2, 0.5], [1, 0], [0, 0.25], [1, 0], [2, 0]]


def test_no_stops_give_no_rows():
    assert mip.round_deliveries(PROBLEM, [], []).shape == (0, 2)
