"""For each limit of the model, a tiny problem that is easy to plan, but not by ignoring it."""

from collections.abc import Iterable, Iterator
from typing import Any

from vmi import Feature as F
from vmi import Problem

Data = dict[str, Any]

_NO_WAY_BETWEEN = [[0, 20, 20], [20, 0, None], [20, None, 0]]
_COLD = {"zones": [{"id": "cold"}], "product": {"zone": "cold"}}
_DEAR = {"id": "lorry", "capacity": 40, "fixed_cost": 30}
# Stock that is free to hold tempts a method to bring all at once; dear stock, to come every day.
_DEAR_STOCK = {"holding_cost": 50}
_SUPPLY = {"initial": 16, "receipts": [0, 8, 0]}
_LINE = {"capacity": 10, "products": {"milk": {"setup_cost": 5}}}

_CHANGES: dict[F, Data] = {
    F.SEVERAL_PRODUCTS: {"second_product": True},
    F.CYCLIC: {"horizon": {"cyclic": True}},
    F.DELIVERY_PERIODS: {"horizon": {"delivery_periods": [1]}, "stock": _DEAR_STOCK},
    F.CUSTOMER_PERIODS: {"customer": {"delivery_periods": [1]}, "stock": _DEAR_STOCK},
    F.DEPOT_STOCK: {"depot": {"stock": {"milk": _SUPPLY}}},
    F.PRODUCTION: {"depot": {"stock": {"milk": {}}, "production": _LINE}},
    F.SHARED_STORAGE: {"customer": {"capacity": 5}},
    F.ZONE_STORAGE: {**_COLD, "customer": {"zone_capacity": {"cold": 5}}},
    F.FINAL_STOCK: {"stock": {"final_min": 3, "holding_cost": 1}},
    F.PATTERNS: {"patterns": [{"id": "a", "periods": [1, 3]}], "customer": {"patterns": {"a": 0}}},
    F.FIXED_LOTS: {"customer": {"replenishment": "fixed"}, "stock": {"lot": 7}},
    F.UNTIL_NEXT_VISIT: {
        "customer": {"replenishment": "until_next_visit"},
        "depot": {"stock": {"milk": {"initial": 40, "holding_cost": 1}}},
    },
    F.FULL_TRUCKLOADS: {"customer": {"full_truckload": True}, "stock": {"max": 60}},
    F.MIN_DROP: {"customer": {"min_drop": 14}, "stock": {"holding_cost": 1}},
    F.SITE_ACCESS: {"customer": {"vehicles": ["lorry"]}, "other_vehicles": [_DEAR]},
    F.LIMITED_FLEET: {"van": {"count": [2, 0, 0]}, "stock": _DEAR_STOCK},
    F.VEHICLE_ZONES: {
        **_COLD,
        "zones": [{"id": "cold"}, {"id": "dry"}],
        "van": {"zones": ["dry"]},
        "other_vehicles": [_DEAR],
    },
    F.COMPARTMENTS: {**_COLD, "van": {"zone_capacity": {"cold": 7}}, "stock": {"max": 7}},
    F.WEIGHT_LIMITS: {"product": {"weight": 2}, "van": {"max_weight": 14}, "stock": {"max": 7}},
    F.TIME_WINDOWS: {"customer": {"window": [0, 25], "service_time": 10}},
    F.MAX_DURATION: {"customer": {"service_time": 10}, "van": {"max_duration": 55}},
    F.UNIT_SERVICE_TIMES: {
        "customer": {"service_time_per_unit": 3},
        "van": {"max_duration": 60},
        "stock": {"max": 6},
    },
    F.MISSING_ROADS: {"travel": {"distances": _NO_WAY_BETWEEN}},
}


def small_problems(features: Iterable[F] = F) -> dict[str, Problem]:
    """Problems of two shops and three periods, each with a plan, that use only `features`.

    `"plain"` has next to no limits. Each other is named after the feature that binds in it.
    """
    supported = frozenset(features)
    return {name: p for name, p in _variants(supported) if p.features <= supported}


def _variants(supported: frozenset[F]) -> Iterator[tuple[str, Problem]]:
    yield "plain", _two_shops({}, supported)
    for feature, changes in _CHANGES.items():
        if feature in supported:
            yield str(feature), _two_shops(changes, supported)


def _two_shops(changes: Data, supported: frozenset[F]) -> Problem:
    def part(name: str, **fields: Any) -> Data:
        return fields | dict(changes.get(name, {}))

    goods = ["milk", "cream"] if "second_product" in changes else ["milk"]
    stock = {id: part("stock", demand=4, max=20) for id in goods}
    shops = [part("customer", id=id, x=20, y=y, stock=stock) for id, y in (("a", 1), ("b", -1))]
    depots = [part("depot", id="dairy", x=0, y=0)]
    data: Data = {
        "horizon": part("horizon", periods=3),
        "zones": changes.get("zones", []),
        "patterns": changes.get("patterns", []),
        "products": [
            part("product", id=id, divisible=F.WHOLE_UNITS not in supported) for id in goods
        ],
        "network": {"depots": depots, "customers": shops, "travel": part("travel")},
        "vehicles": [part("van", id="van", capacity=40), *changes.get("other_vehicles", [])],
        "rules": {"split_deliveries": F.SINGLE_VISITS not in supported},
    }
    return Problem(**data)
