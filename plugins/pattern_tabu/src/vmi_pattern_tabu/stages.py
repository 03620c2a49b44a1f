"""The pack's stages and generator. Each imports its workings late, so that commands start fast."""

from collections.abc import Sequence

from vmi import Plan, Problem
from vmi.plugin import Allocation, Cluster, Context, Feature, features_except, generator, stage
from vmi_pattern_tabu.foodservice_options import FoodserviceOptions
from vmi_pattern_tabu.options import DepotOptions, TabuOptions

ROUTING_FEATURES = features_except(
    Feature.SPLIT_DELIVERIES, Feature.FULL_TRUCKLOADS, Feature.COMPARTMENTS
)
SEARCH_FEATURES = ROUTING_FEATURES - {
    Feature.CYCLIC,
    Feature.PRODUCTION,
    Feature.SMALL_BUCKET,
    Feature.SHARED_STORAGE,
    Feature.ZONE_STORAGE,
    Feature.FINAL_STOCK,
    Feature.LOST_SALES,
    Feature.MIN_DROP,
    Feature.VEHICLE_ZONES,
}
BOUND_FEATURES = features_except(Feature.SPLIT_DELIVERIES)


@stage("clustering", "nearest-depot", features=features_except())
def nearest_depot(problem: Problem) -> list[Cluster]:
    """Give each customer to the nearest depot that can serve it."""
    from vmi_pattern_tabu.start import territories

    return territories(problem)


@stage("allocation", "favourite-patterns", features=SEARCH_FEATURES, options=DepotOptions)
def favourite_patterns(
    problem: Problem, options: DepotOptions, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Visit each customer on its favourite pattern, and fill the costliest orders first."""
    from vmi_pattern_tabu.start import allocate

    return allocate(problem, clusters, "priority", options.shared_depots)


@stage("allocation", "urgent-first", features=SEARCH_FEATURES, options=DepotOptions)
def urgent_first(
    problem: Problem, options: DepotOptions, clusters: Sequence[Cluster] = ()
) -> Allocation:
    """Visit each customer on its favourite pattern, and send scarce units where they save most."""
    from vmi_pattern_tabu.start import allocate

    return allocate(problem, clusters, "urgency", options.shared_depots)


@stage("routing", "deadline-insertion", features=ROUTING_FEATURES)
def deadline_insertion(problem: Problem, context: Context, allocation: Allocation) -> Plan:
    """Insert deliveries where they cost least, in the order in which their windows close."""
    from vmi_pattern_tabu.routing import route_by_windows

    return route_by_windows(problem, allocation, context.should_stop)


@stage("improvement", "or-opt", features=ROUTING_FEATURES)
def or_opt(problem: Problem, context: Context, plan: Plan) -> Plan:
    """Move strings of up to three stops, and swap pairs, among a depot's routes of one period."""
    from vmi_pattern_tabu.routing import exchange_stops

    return _better(context, plan, exchange_stops(problem, plan, context.should_stop))


@stage("improvement", "pattern-tabu", features=SEARCH_FEATURES, options=TabuOptions)
def pattern_tabu(problem: Problem, context: Context, options: TabuOptions, plan: Plan) -> Plan:
    """Tabu search over each customer's delivery pattern and its depot on each day."""
    from vmi_pattern_tabu.plans import sources_of
    from vmi_pattern_tabu.search import Search

    if not problem.network.customers:
        return plan
    sources = [] if options.shared_depots else sources_of(problem, plan).tolist()
    if any(len(set(depots) - {-1}) > 1 for depots in sources):
        context.warn(
            "An earlier stage served a customer from two depots, despite shared_depots=false. "
            "The run returns that plan if it is the cheapest."
        )
    return _better(context, plan, Search(problem, context, options, plan).run())


@stage("bound", "selective-lp", features=BOUND_FEATURES)
def selective_lp(problem: Problem, context: Context) -> float | None:
    """The full model, with the legs between customers fractional on all but first trips."""
    from vmi_pattern_tabu.bounds import selective_bound

    return selective_bound(problem, context, iterate=False)


@stage("bound", "iterative-selective-lp", features=BOUND_FEATURES)
def iterative_selective_lp(problem: Problem, context: Context) -> float | None:
    """The selective relaxation, solved again and again with the legs that it used made whole."""
    from vmi_pattern_tabu.bounds import selective_bound

    return selective_bound(problem, context, iterate=True)


@generator("foodservice", options=FoodserviceOptions)
def foodservice(seed: int, options: FoodserviceOptions) -> Problem:
    """A food distributor's week: depots with limited supply, and customers with patterns."""
    from vmi_pattern_tabu.foodservice import foodservice_problem

    return foodservice_problem(seed, options)


def _better(context: Context, given: Plan, found: Plan) -> Plan:
    before, after = context.offer(given), context.offer(found)
    is_worse = before.feasible and (not after.feasible or after.cost.total > before.cost.total)
    return given if is_worse else found
