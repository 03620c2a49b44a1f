"""The same problem in other units, and a small problem for each method."""

import vmi
from vmi.formats.documents import document

_COSTS = {"fixed_cost", "cost_per_distance", "cost_per_driving_hour", "stop_cost", "setup_cost"}
_COSTS |= {"order_cost"}  # in the extras of grocery products
_UNIT_COSTS = {"holding_cost", "backorder_cost", "lost_sale_cost", "unit_cost"}
_AMOUNTS = {"initial", "receipts", "demand", "min", "max", "final_min", "lot"}
_AMOUNTS |= {"capacity", "zone_capacity", "max_weight", "min_drop"}

_GROCERY = "grocery", {"products": 6, "periods": 16, "stores": 2}
_FOODSERVICE = "foodservice", {"customers": 8, "products": 2, "depots": 2}
_PRODUCTION = "production", {"periods": 4, "products": 2, "customers": 3}
_RESTAURANTS = "restaurants", {"stores": 16}
_TANKS = "tanks", {"customers": 5, "periods": 6}
_WATER = "bottled-water", {"regional_depots": 2, "wholesalers": 1, "periods": 3}
FAMILIES = {
    "auto": _TANKS,
    **dict.fromkeys(["branch-and-cut", "full-loads"], _WATER),
    **dict.fromkeys(["exact", "ccj-dh", "production-branch-and-cut"], _PRODUCTION),
    **dict.fromkeys(["vendor-model", "customer-model", "hill-climbing"], _GROCERY),
    **dict.fromkeys(["iterated-local-search", "nested-partitioning"], _GROCERY),
    **dict.fromkeys(["three-stage", "order-up-to"], _RESTAURANTS),
    **dict.fromkeys(["tabu", "tabu-diversify", "tabu-intensify"], _FOODSERVICE),
}


def small_problem(method):
    family, options = FAMILIES[method]
    return vmi.generate(family, options=options)


def divisible(problem):
    data = document(problem)
    return vmi.read_problem(
        data | {"products": [product | {"divisible": True} for product in data["products"]]}
    )


def rescaled(problem, *, money=1, goods=1):
    """Every plan, with its quantities times `goods`, costs `money` times as much."""
    factors = dict.fromkeys(_COSTS, money) | dict.fromkeys(_UNIT_COSTS, money / goods)
    factors |= dict.fromkeys(_AMOUNTS, goods) | {"service_time_per_unit": 1 / goods}
    data = document(problem)
    for vehicle in data["vehicles"]:
        vehicle.setdefault("cost_per_distance", 1)
    for customer in data["network"]["customers"]:
        if "patterns" in customer:
            customer["patterns"] = _times(customer["patterns"], money)
    return vmi.read_problem(_converted(data, factors))


def _converted(value, factors):
    if isinstance(value, list):
        return [_converted(item, factors) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: _times(item, factors[key]) if key in factors else _converted(item, factors)
        for key, item in value.items()
    }


def _times(value, factor):
    if isinstance(value, dict):
        return {key: item * factor for key, item in value.items()}
    return [item * factor for item in value] if isinstance(value, list) else value * factor
