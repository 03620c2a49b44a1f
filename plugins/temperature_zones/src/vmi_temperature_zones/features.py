"""The parts of the planning model that the stages honour."""

from vmi import Feature
from vmi.plugin import features_except

THREE_STAGE_FEATURES = features_except(
    Feature.TIME_WINDOWS,
    Feature.MAX_DURATION,
    Feature.UNIT_SERVICE_TIMES,
    Feature.MISSING_ROADS,
    Feature.FULL_TRUCKLOADS,
)
"""The paper's three models know no clock, no missing road and no trip kept for one store."""

TOP_UP_FEATURES = features_except(
    Feature.DEPOT_STOCK,
    Feature.PRODUCTION,
    Feature.SMALL_BUCKET,
    Feature.PATTERNS,
    Feature.LOOKAHEAD,
    Feature.FIXED_LOTS,
    Feature.UNTIL_NEXT_VISIT,
    Feature.FULL_TRUCKLOADS,
    Feature.MIN_DROP,
)
"""A store that orders for itself heeds neither the supply nor a rule on its days and amounts."""
