"""Small problems whose answers can be worked out on paper."""

import threading

import attrs

import vmi
from vmi.plugin import Feature, Method, Step, stage
from vmi_many_products.methods import METHODS


def shops(stocks, *, periods, lots=None, capacity=100, places=None, split=True, vehicle=(), **own):
    """Shops at `places` (default 10 north of the depot), from `{shop: {product: stock}}`.

    Holding a unit costs 1 in the EOQ formula, and `lots` gives the EOQ at a demand of 10.
    Further keywords give fields to the shop of that name.
    """
    products = dict.fromkeys(product for stock in stocks.values() for product in stock)
    eoq = {id: {"order_cost": lot**2 / 20, "holding_cost": 1} for id, lot in (lots or {}).items()}
    customers = []
    for id, stock in stocks.items():
        x, y = (places or {}).get(id, (0, 10))
        customers.append({"id": id, "x": x, "y": y, "stock": stock, **own.get(id, {})})
    return vmi.Problem(
        horizon={"periods": periods},
        products=[
            {"id": id, "divisible": True, "extras": {"eoq": eoq.get(id, {})}} for id in products
        ],
        network={"depots": [{"id": "depot", "x": 0, "y": 0}], "customers": customers},
        vehicles=[{"id": "truck", "capacity": capacity, **dict(vehicle)}],
        rules={"split_deliveries": split},
    )


def lasting(days, **more):
    """A stock of 10 a day that opens with enough for so many days."""
    return {"initial": 10 * days, "demand": 10, **more}


def deliveries(plan):
    """`{(period, customer, product): units}`."""
    found = {}
    for route in plan.routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            for product, units in stop.deliver.items():
                key = route.period, stop.customer, product
                found[key] = round(found.get(key, 0) + units, 6)
    return found


def solve(problem, name, **options):
    method = next(method for method in METHODS if method.name == name)
    return _run(problem, method, options, lambda context: None)


def run_stage(problem, kind, name, options=None, **inputs):
    """What one stage returns for the given inputs, whether or not the run would keep it."""
    outputs = []

    def call(context):
        outputs.append(context.run(kind, name, options=options, **inputs))

    _run(problem, Method(name="probe", summary="", steps=[]), {}, call)
    return outputs[0]


def _run(problem, method, options, last_step):
    """Cancels after the last step, or the core would look for a plan where the pack found none."""
    done = threading.Event()

    @stage("bound", "probe", features=Feature)
    def probe(context):
        last_step(context)
        done.set()

    method = attrs.evolve(method, steps=[*method.steps, Step("bound", "probe")])
    return vmi.solve(
        problem, method, iterations=100, workers=1, options=options, plugins=[probe], cancel=done
    )
