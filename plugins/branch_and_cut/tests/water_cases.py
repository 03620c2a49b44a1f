"""Small problems of the paper's kind, and methods of one stage to solve them with."""

import numpy as np

import vmi
from vmi.plugin import Method, Step


def only(stage):
    return Method(name=stage, summary="", steps=[Step("improvement", stage)])


def solve(problem, method, **options):
    return vmi.solve(problem, method, iterations=5000, workers=1, options=options)


def customer(id, x, y, demand, *, initial=0, holding_cost=0.1, **fields):
    stock = vmi.CustomerStock(initial=initial, demand=demand, holding_cost=holding_cost)
    return vmi.Customer(id=id, x=x, y=y, stock={"water": stock}, **fields)


def one_product(customers, *, periods=1, trucks=None, capacity=10, plant=None, split=True):
    return vmi.Problem(
        horizon=vmi.Horizon(periods=periods),
        products=[vmi.Product(id="water")],
        network=vmi.Network(depots=[plant or vmi.Depot(id="plant", x=0, y=0)], customers=customers),
        vehicles=[vmi.Vehicle(id="truck", count=trucks, capacity=capacity)],
        rules=vmi.Rules(split_deliveries=split),
    )


def small_water(seed, regional=3, trucks=3):
    """Two products, two days, a tight plant store, regional depots and one wholesaler."""
    random = np.random.default_rng(seed)

    def site(number):
        stock = {
            product: vmi.CustomerStock(
                initial=int(random.integers(0, 6)),
                demand=random.integers(0, 5, 2).tolist(),
                holding_cost=0.3 * (number < regional),
            )
            for product in "ab"
        }
        x, y = random.integers(-30, 30, 2).tolist()
        store = int(random.integers(11, 20))
        full = number == regional
        return vmi.Customer(
            id=f"c{number}", x=x, y=y, capacity=store, full_truckload=full, stock=stock
        )

    supply = vmi.DepotStock(initial=6, receipts=7, holding_cost=0.2)
    plant = vmi.Depot(id="plant", x=0, y=0, capacity=22, stock={"a": supply, "b": supply})
    return vmi.Problem(
        horizon=vmi.Horizon(periods=2),
        products=[vmi.Product(id="a"), vmi.Product(id="b")],
        network=vmi.Network(depots=[plant], customers=[site(n) for n in range(regional + 1)]),
        vehicles=[vmi.Vehicle(id="truck", count=trucks, capacity=7)],
        rules=vmi.Rules(split_deliveries=True),
    )
