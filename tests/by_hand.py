"""A problem small enough to work out by hand, and short ways to vary it and to write plans.

The dairy, north and east form a 3-4-5 triangle: 30 to north, 40 to east, 50 between them.
"""

import copy
import re
from pathlib import Path

import pytest

import vmi

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
REMOVED = object()

DAIRY, NORTH, EAST = "network.depots[0]", "network.customers[0]", "network.customers[1]"
MILK, VAN = f"{NORTH}.stock.milk", "vehicles[0]"


def shops(changes=()):
    """The problem as JSON data, with a new value at each of the given paths."""
    data = {
        "format": "vmi.problem/1",
        "horizon": {"periods": 3},
        "zones": [{"id": "chilled"}, {"id": "frozen"}],
        "products": [{"id": "milk", "zone": "chilled"}, {"id": "ice", "size": 2, "zone": "frozen"}],
        "network": {
            "depots": [{"id": "dairy", "x": 0, "y": 0}],
            "customers": [
                {"id": "north", "x": 0, "y": 30, "stock": {"milk": {}, "ice": {}}},
                {"id": "east", "x": 40, "y": 0, "stock": {"milk": {}}},
            ],
        },
        "vehicles": [{"id": "van", "capacity": 20}],
    }
    for path, value in dict(changes).items():
        *steps, last = (int(s) if s.isdigit() else s for s in re.findall(r"[^.\[\]]+", path))
        parent = data
        for step in steps:
            parent = parent[step] if isinstance(step, int) else parent.setdefault(step, {})
        if value is REMOVED:
            del parent[last]
        else:
            parent[last] = copy.deepcopy(value)
    return data


def route(period, *trips, start=None, vehicle="van"):
    """Each trip is {customer: what it gets}, where a number stands for that much milk."""

    def stop(customer, goods):
        return vmi.Stop(
            customer=customer, deliver=goods if type(goods) is dict else {"milk": goods}
        )

    loads = [vmi.Trip(stops=[stop(*pair) for pair in trip.items()]) for trip in trips]
    return vmi.Route(period=period, vehicle=vehicle, start=start, trips=loads)


def judge(changes, *routes, lots=()):
    """The verdict on these routes and (period, product, quantity) lots."""
    made = [vmi.Lot(period=t, depot="dairy", product=p, quantity=q) for t, p, q in lots]
    return vmi.check(vmi.read_problem(shops(changes)), vmi.Plan(routes=routes, production=made))


def mistakes(function, *arguments, **keywords):
    """The mistakes of the `InputError` that a call must raise."""
    with pytest.raises(vmi.InputError) as caught:
        function(*arguments, **keywords)
    return caught.value.errors
