"""The clustering stage `k-means`."""

import math

import attrs

from vmi.model.problem import Problem
from vmi.plugin import Cluster, Context, cluster_customers, features_except, option, stage


@attrs.frozen
class KMeansOptions:
    clusters: int | None = option(None, "How many groups; default by cluster_size.", minimum=1)
    cluster_size: int = option(25, "The mean number of customers in a group.", minimum=1)


@stage("clustering", "k-means", features=features_except(), options=KMeansOptions)
def k_means(problem: Problem, context: Context, options: KMeansOptions) -> tuple[Cluster, ...]:
    """Group near customers with k-means, by coordinates or else by the distance matrix."""
    count = options.clusters or math.ceil(len(problem.network.customers) / options.cluster_size)
    return cluster_customers(problem, max(count, 1), seed=context.seed)
