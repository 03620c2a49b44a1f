import pytest

import vmi


@pytest.mark.parametrize(("demand", "pallets"), [("low", 150), ("moderate", 300), ("high", 600)])
def test_the_default_has_the_papers_figures(demand, pallets):
    arrays = vmi.generate("bottled-water", options={"demand": demand}).arrays
    assert arrays.customers.full_truckload.tolist() == [False] * 12 + [True] * 15
    assert arrays.customers.demand.sum() / 6 == pytest.approx(pallets, rel=0.05)
    assert arrays.customers.capacity.min() >= 100
    assert arrays.customers.capacity.max() <= 1000
    assert arrays.depots.receipts[0, :, 0].tolist() == [90, 80, 100, 154]
    assert arrays.depots.capacity.tolist() == [1000]
    assert (arrays.vehicles.count[0, 0], arrays.vehicles.capacity[0]) == (27, 22)


@pytest.mark.parametrize("demand", ["low", "moderate", "high"])
@pytest.mark.parametrize("size", [(12, 15, 6), (1, 0, 1), (1, 15, 20), (20, 2, 20)])
def test_every_size_has_a_plan(demand, size):
    options = dict(zip(("regional_depots", "wholesalers", "periods"), size, strict=True))
    problem = vmi.generate("bottled-water", options=options | {"demand": demand})
    result = vmi.solve(problem, "full-loads", iterations=1)
    assert (result.feasible, result.warnings) == (True, ())


def test_the_seed_decides_the_problem():
    first, again, other = (vmi.generate("bottled-water", seed=s).network for s in (1, 1, 2))
    assert first == again != other
