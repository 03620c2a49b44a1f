"""Groups customers with scikit-learn's k-means."""

from collections.abc import Sequence

import numpy as np

from vmi.errors import InputError, did_you_mean
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.model.stage_data import Cluster
from vmi.solvers.points import points_of


def cluster_customers(
    problem: Problem, count: int, *, customers: Sequence[str] | None = None, seed: int = 1
) -> tuple[Cluster, ...]:
    """Divide the customers (default all) into `count` groups of near neighbours.

    It goes by coordinates, or by the distance matrix where a site has none. There are fewer
    groups if there are fewer distinct places. The same seed gives the same groups.
    """
    table = problem.arrays.customers
    ids = table.ids if customers is None else tuple(dict.fromkeys(customers))
    if count < 1:
        raise InputError(f"it is {count}. Ask for one group or more.", "count")
    if unknown := [id for id in ids if id not in table.index]:
        advice = did_you_mean(unknown[0], table.ids)
        raise InputError(f'there is no customer "{unknown[0]}". {advice}', "customers")
    if not ids:
        return ()
    points = points_of(problem.arrays.roads, table.site[[table.index[id] for id in ids]])
    groups: dict[int, list[str]] = {}
    for id, label in zip(ids, _labels(points, count, seed), strict=True):
        groups.setdefault(label, []).append(id)
    return tuple(Cluster(customers=group) for group in groups.values())


def _labels(points: Floats, count: int, seed: int) -> list[int]:
    points = points - points.mean(axis=0)
    points = np.round(points / (np.abs(points).max() or 1), 6)
    places, place_of = np.unique(points, axis=0, return_inverse=True)
    if count == 1:
        return [0] * len(points)
    if count >= len(places):
        return list(place_of.ravel())

    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    # One thread keeps within `workers`, and makes the sums repeat exactly.
    with threadpool_limits(1, user_api="openmp"):
        return list(KMeans(count, n_init=3, random_state=seed % 2**32).fit_predict(points))
