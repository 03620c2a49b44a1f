"""The allocation stage `labelling`: the compiled search's first plan."""

from collections.abc import Sequence

import numpy as np

from vmi.formulations.estimates import types_meant_for
from vmi.model.arrays import Flags
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.plugin import Allocation, Cluster, Context, features_except, stage
from vmi.search._engine import Chain
from vmi.search.crew import Crew
from vmi.search.flat_plans import flatten_plan, unflatten
from vmi.search.instance import compiled, restricted


@stage("allocation", "labelling", features=features_except(), honours_pins=True)
def allocate_by_labelling(
    problem: Problem, context: Context, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Schedule one customer after another, each around the trips of those before it.

    A cluster's depot and vehicle type, where it names them, bind its customers. A run's start
    is kept, but for the customers that it leaves in trouble.
    """
    if clusters and not any(cluster.depot or cluster.vehicle for cluster in clusters):
        context.warn(
            'The clusters name no depot or vehicle, so the allocation "labelling" had no use for '
            'them. The allocation "lot-sizing" plans by regions.'
        )
    allows = _access_within(problem, clusters)
    is_free = np.array_equal(allows, problem.arrays.customers.allows)
    arrays, pins = problem.arrays, context.pins
    instance = compiled(problem, pins) if is_free else restricted(problem, pins, allows)
    chain, start = Chain(instance, True, context.seed), context.start or Plan()
    flat = flatten_plan(arrays, start, pins)
    Crew([chain], lambda: context.must_stop).run(lambda chain: chain.begin(flat))
    plan = unflatten(arrays, chain.best(), pins)
    context.offer(plan)
    return Allocation.from_plan(problem, plan)


def _access_within(problem: Problem, clusters: Sequence[Cluster]) -> Flags:
    """`[customer, vehicle]`: access as the clusters narrow it, unless that leaves no vehicle."""
    arrays = problem.arrays
    meant = np.zeros_like(arrays.customers.allows)
    for cluster in clusters:
        members = [arrays.customers.index[id] for id in cluster.customers]
        meant[members] |= types_meant_for(arrays, cluster)
    meant &= arrays.customers.allows
    return np.where(meant.any(axis=1, keepdims=True), meant, arrays.customers.allows)
