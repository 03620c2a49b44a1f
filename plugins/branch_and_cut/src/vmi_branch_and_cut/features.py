"""The parts of the planning model that the pack's stages honour."""

from vmi.plugin import Feature, features_except

MIP_FEATURES = features_except(
    Feature.CYCLIC,
    Feature.LOOKAHEAD,
    Feature.PATTERNS,
    Feature.FIXED_LOTS,
    Feature.UNTIL_NEXT_VISIT,
    Feature.SEVERAL_TRIPS,
    Feature.TIME_WINDOWS,
    Feature.MAX_DURATION,
    Feature.UNIT_SERVICE_TIMES,
)
RULE_FEATURES = frozenset(
    {
        Feature.SEVERAL_PRODUCTS,
        Feature.WHOLE_UNITS,
        Feature.DIVISIBLE_PRODUCTS,
        Feature.DELIVERY_PERIODS,
        Feature.CUSTOMER_PERIODS,
        Feature.DEPOT_STOCK,
        Feature.SHARED_STORAGE,
        Feature.FINAL_STOCK,
        Feature.SPLIT_DELIVERIES,
        Feature.SINGLE_VISITS,
        Feature.FULL_TRUCKLOADS,
        Feature.STOP_COSTS,
        Feature.LIMITED_FLEET,
    }
)
