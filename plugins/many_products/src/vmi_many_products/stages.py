"""The pack's stages. Each imports its workings when it runs, since every command loads this."""

from collections.abc import Sequence
from functools import partial

import attrs

from vmi import Plan, Problem
from vmi.plugin import Allocation, Cluster, Context, Feature, features_except, stage
from vmi_many_products.options import (
    ClusteringOptions,
    CustomerModelOptions,
    EoqOptions,
    InsertionOptions,
    NestedOptions,
    PenaltyOptions,
    SearchOptions,
)

PLANNING_FEATURES = frozenset(
    {
        Feature.SEVERAL_PRODUCTS,
        Feature.SEVERAL_VEHICLE_TYPES,
        Feature.WHOLE_UNITS,
        Feature.DIVISIBLE_PRODUCTS,
        Feature.DELIVERY_PERIODS,
        Feature.CUSTOMER_PERIODS,
        Feature.FINAL_STOCK,
        Feature.SPLIT_DELIVERIES,
        Feature.SINGLE_VISITS,
        Feature.STOP_COSTS,
        Feature.LIMITED_FLEET,
        Feature.SEVERAL_TRIPS,
        Feature.TIME_WINDOWS,
        Feature.MAX_DURATION,
    }
)


@stage("clustering", "product-clusters", features=PLANNING_FEATURES, options=ClusteringOptions)
def product_clusters(
    problem: Problem, context: Context, options: ClusteringOptions
) -> list[Cluster]:
    """Group products that fall due together into truckloads, and pick the cheapest partition."""
    from vmi_many_products.eoq import eoq_policy
    from vmi_many_products.vendor.clusters import as_cluster
    from vmi_many_products.vendor.pairs import Pairs
    from vmi_many_products.vendor.partition import choose_clusters

    pairs = Pairs(problem, eoq_policy(problem, options))
    groups = choose_clusters(problem, pairs, context, options)
    return [as_cluster(problem, pairs, group) for group in groups]


@stage("allocation", "eoq-schedule", features=PLANNING_FEATURES, options=EoqOptions)
def eoq_schedule(problem: Problem, options: EoqOptions) -> Allocation:
    """Deliver each product's economic order quantity on the day that it would run out."""
    from vmi_many_products.eoq import eoq_policy
    from vmi_many_products.levelling import levelled_allocation

    policy = eoq_policy(problem, options)
    return levelled_allocation(problem, policy.limits, policy.orders)


@stage("allocation", "vendor-model", features=PLANNING_FEATURES, options=PenaltyOptions)
def vendor_model(
    problem: Problem, context: Context, options: PenaltyOptions, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Time each cluster's routes, weighing their cost against leaving the EOQ days."""
    from vmi_many_products.eoq import eoq_policy
    from vmi_many_products.levelling import levelled_allocation
    from vmi_many_products.vendor.model import plan_routes

    policy = eoq_policy(problem, options)
    units = plan_routes(problem, policy, clusters, context, options)
    return levelled_allocation(problem, policy.limits, units)


@stage("allocation", "customer-model", features=PLANNING_FEATURES, options=CustomerModelOptions)
def customer_model(problem: Problem, context: Context, options: CustomerModelOptions) -> Allocation:
    """Choose each customer's days, weighing visits against leaving the EOQ days."""
    from vmi_many_products.customer_model import plan_customers
    from vmi_many_products.eoq import eoq_policy
    from vmi_many_products.levelling import levelled_allocation

    policy = eoq_policy(problem, options)
    units = plan_customers(problem, policy, context, options)
    return levelled_allocation(problem, policy.limits, units)


@stage("routing", "split-insertion", features=features_except(), options=InsertionOptions)
def split_insertion(
    problem: Problem, allocation: Allocation, context: Context, options: InsertionOptions
) -> Plan:
    """Build routes by insertion within time windows, splitting deliveries to fill vehicles."""
    from vmi_many_products.routing.day import route_allocation

    return route_allocation(problem, allocation, options, context.should_stop)


@stage("improvement", "hill-climbing", features=PLANNING_FEATURES, options=SearchOptions)
def hill_climbing(problem: Problem, plan: Plan, context: Context, options: SearchOptions) -> Plan:
    """Empty each customer's light delivery days into the days beside them, in random order."""
    from vmi_many_products.search.climbing import climb
    from vmi_many_products.search.improving import improve

    return improve(problem, plan, context, options, lambda given, random, _: climb(given, random))


@stage("improvement", "iterated-local-search", features=PLANNING_FEATURES, options=SearchOptions)
def iterated_local_search(
    problem: Problem, plan: Plan, context: Context, options: SearchOptions
) -> Plan:
    """Merge each customer's delivery days, then climb and shift orders in turn."""
    from vmi_many_products.search.climbing import iterate
    from vmi_many_products.search.improving import improve

    return improve(problem, plan, context, options, iterate)


@stage("improvement", "nested-partitioning", features=PLANNING_FEATURES, options=NestedOptions)
def nested_partitioning(
    problem: Problem, plan: Plan, context: Context, options: NestedOptions
) -> Plan:
    """Search the orders in which delivery days can be emptied, by sampling ever smaller regions."""
    from vmi_many_products.search.improving import improve
    from vmi_many_products.search.nested import partition

    steps = min(options.max_steps, context.iterations or options.max_steps)
    limited = attrs.evolve(options, max_steps=steps)
    return improve(problem, plan, context, options, partial(partition, options=limited))


@stage("bound", "volume-distance", features=features_except())
def volume_distance(problem: Problem, context: Context) -> float:
    """The cost of carrying the least volumes in full trucks by the shortest roads."""
    from vmi_many_products.bound import least_cost

    bound = least_cost(problem)
    context.record("volume_distance_bound", bound)  # the run reports the best bound of any stage
    return bound
