"""The clustering stage `bisection`: regions of equal size, with borders that the seed moves."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from vmi.model.problem import Problem
from vmi.model.records import trusted
from vmi.model.roads import Floats
from vmi.plugin import Cluster, Context, features_except, option, stage
from vmi.solvers.points import points_of

REGION_SIZE = 400


@attrs.frozen
class BisectionOptions:
    clusters: int | None = option(
        None, f"How many groups; default one for each {REGION_SIZE} customers.", minimum=1
    )


@stage("clustering", "bisection", features=features_except(), options=BisectionOptions)
def bisect(problem: Problem, context: Context, options: BisectionOptions) -> list[Cluster]:
    """Halve the customers again and again by straight lines, into groups of equal size."""
    customers = problem.arrays.customers
    if not len(customers):
        return []
    count = min(options.clusters or math.ceil(len(customers) / REGION_SIZE), len(customers))
    points = points_of(problem.arrays.roads, customers.site)
    groups = _halves(points, np.arange(len(points)), count, np.random.default_rng(context.seed))
    return [trusted(Cluster, customers=[customers.ids[n] for n in sorted(g)]) for g in groups]


def _halves(
    points: Floats, members: NDArray[np.intp], count: int, chance: np.random.Generator
) -> list[NDArray[np.intp]]:
    if count == 1:
        return [members]
    offsets = points[members] - points[members].mean(axis=0)
    # A random direction that leans toward the group's length, which keeps the halves compact.
    direction = chance.normal(size=len(members)) @ offsets
    members = members[np.argsort(offsets @ direction, kind="stable")]
    first = count // 2
    middle = len(members) * first // count
    return [
        *_halves(points, members[:middle], first, chance),
        *_halves(points, members[middle:], count - first, chance),
    ]
