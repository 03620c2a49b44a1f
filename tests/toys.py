"""A problem with known plans, and a short way to run tiny stages on it.

North and east each need 6 of milk. One tour costs 120; a trip to each costs 140.
"""

import pytest

import vmi
from by_hand import EAST, MILK, route, shops
from vmi.pipeline import registry
from vmi.plugin import Allocation, Cluster, Delivery, Method, Stage, Step, features_except

DEMAND = {f"{MILK}.demand": 2, f"{EAST}.stock.milk.demand": 2}
PROBLEM = vmi.read_problem(shops(DEMAND))

CLUSTERS = (Cluster(customers=["north", "east"]),)
ALLOCATION = Allocation(
    deliveries=[Delivery(period=1, customer=id, deliver={"milk": 6}) for id in ("north", "east")]
)
TOUR = vmi.Plan(routes=[route(1, {"north": 6, "east": 6})])
TRIPS = vmi.Plan(routes=[route(1, {"north": 6}), route(1, {"east": 6})])
SHORT = vmi.Plan(routes=[route(1, {"north": 6})])


@pytest.fixture(autouse=True)
def no_plugins(monkeypatch):
    """Import it into a test module to run with nothing installed or registered."""
    monkeypatch.setattr(registry, "_installed", tuple)
    monkeypatch.setattr(registry, "_registered", [])


def toy(kind, function, name=None, *, without=(), options=None):
    features = features_except(*without)
    return Stage(
        kind=kind, name=name or kind, function=function, features=features, options=options
    )


def method(*stages, name="toy", **more):
    return Method(name=name, summary="", steps=[Step(s.kind, s.name) for s in stages], **more)


def run(*stages, plugins=(), problem=PROBLEM, **keywords):
    """Solve with a method made of these stages."""
    return vmi.solve(problem, method(*stages), plugins=[*stages, *plugins], **keywords)


def fail():
    raise ZeroDivisionError("no luck")


FIRST_PLAN = toy("routing", lambda: TRIPS, "trips")
