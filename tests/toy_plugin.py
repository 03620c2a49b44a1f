"""Tiny methods for testing what surrounds a method. As a script, it is `vmi` with them added."""

import os
import sys
import time

import attrs

import vmi
from vmi.plugin import Feature, Method, Step, features_except, option, stage


@attrs.frozen
class Options:
    mood: str = option("calm", "calm, noisy, patient, broken or hopeless.")


@stage("routing", "toy-trips", features=features_except(Feature.CYCLIC), options=Options)
def trips(problem, context, options):
    """Bring every customer all of its demand at once, even if that is nothing."""
    context.record("time_left", min(context.time_left, 1e9))
    if options.mood == "broken":
        raise ZeroDivisionError("no luck")
    if options.mood == "hopeless":
        context.prove_infeasible(vmi.Cause(code="access", message="No way.", remedy="Build one."))
        return vmi.Plan()
    arrays, routes = problem.arrays, []
    for id, demand in zip(arrays.customers.ids, arrays.customers.demand.sum(axis=2), strict=True):
        goods = {p: q for p, q in zip(arrays.products.ids, demand, strict=True) if q}
        trip = vmi.Trip(stops=[vmi.Stop(customer=id, deliver=goods)])
        routes.append(vmi.Route(period=1, vehicle=problem.vehicles[0].id, trips=[trip]))
    plan = vmi.Plan(routes=routes)
    context.offer(plan)
    if options.mood == "noisy":
        print("from Python")
        os.write(1, b"from C\n")
    if options.mood == "patient":
        print("searching", file=sys.stderr, flush=True)
        while not context.should_stop():
            time.sleep(0.01)
    return plan


@stage("improvement", "toy-remark", features=features_except())
def remark(context):
    """Only leave a warning."""
    context.warn("[bold]Remarked[/] \x1b[2J")


@stage("bound", "toy", features=features_except())
def floor():
    """The optimum of these tests' problem, so that no other plugin's bound replaces it."""
    return 60


@vmi.hookimpl
def vmi_declare():
    steps = [Step("bound", "toy", share=0.01), Step("routing", "toy-trips")]
    return [trips, remark, floor, Method(name="toy", summary="A toy.", steps=steps)]


if __name__ == "__main__":
    from vmi.cli import main

    vmi.register(sys.modules[__name__])
    main()
