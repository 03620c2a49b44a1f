"""The parts of the model that a problem uses, worked out in this one place."""

from __future__ import annotations

import enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vmi.model.problem import Problem


class Feature(enum.StrEnum):
    """A part of the model that a method either honours or refuses.

    Every method handles the rest: stocks with `min` and `max`, demand, holding costs, one
    product, one depot with unlimited supply, and one vehicle type with a capacity.
    """

    SEVERAL_PRODUCTS = "several_products"
    SEVERAL_DEPOTS = "several_depots"
    SEVERAL_VEHICLE_TYPES = "several_vehicle_types"
    WHOLE_UNITS = "whole_units"
    DIVISIBLE_PRODUCTS = "divisible_products"
    CYCLIC = "cyclic"
    LOOKAHEAD = "lookahead"
    DELIVERY_PERIODS = "delivery_periods"
    CUSTOMER_PERIODS = "customer_periods"
    DEPOT_STOCK = "depot_stock"
    PRODUCTION = "production"
    SMALL_BUCKET = "small_bucket"
    SHARED_STORAGE = "shared_storage"
    ZONE_STORAGE = "zone_storage"
    FINAL_STOCK = "final_stock"
    BACKORDERS = "backorders"
    LOST_SALES = "lost_sales"
    PATTERNS = "patterns"
    FIXED_LOTS = "fixed_lots"
    UNTIL_NEXT_VISIT = "until_next_visit"
    SPLIT_DELIVERIES = "split_deliveries"
    SINGLE_VISITS = "single_visits"
    FULL_TRUCKLOADS = "full_truckloads"
    MIN_DROP = "min_drop"
    STOP_COSTS = "stop_costs"
    SITE_ACCESS = "site_access"
    LIMITED_FLEET = "limited_fleet"
    VEHICLE_ZONES = "vehicle_zones"
    COMPARTMENTS = "compartments"
    WEIGHT_LIMITS = "weight_limits"
    SEVERAL_TRIPS = "several_trips"
    TIME_WINDOWS = "time_windows"
    MAX_DURATION = "max_duration"
    UNIT_SERVICE_TIMES = "unit_service_times"
    MISSING_ROADS = "missing_roads"


# Members added after this one stay out of `features_except`, so older plugins refuse them.
_LAST_OF_FIRST_FORMAT = Feature.MISSING_ROADS


def features_except(*unsupported: Feature) -> frozenset[Feature]:
    """The features of today's model less those given. It never gains one added later."""
    members = list(Feature)
    return frozenset(members[: members.index(_LAST_OF_FIRST_FORMAT) + 1]) - set(unsupported)


def features_of(problem: Problem) -> frozenset[Feature]:
    used = _stock_features(problem) | _route_features(problem)
    return frozenset(feature for feature, is_used in used.items() if is_used)


def _stock_features(problem: Problem) -> dict[Feature, bool]:
    depots, customers = problem.network.depots, problem.network.customers
    lines = [depot.production for depot in depots if depot.production]
    stocks = [stock for customer in customers for stock in customer.stock.values()]
    supplies = [stock for depot in depots for stock in (depot.stock or {}).values()]
    policies = {customer.replenishment for customer in customers}
    return {
        Feature.SEVERAL_PRODUCTS: len(problem.products) > 1,
        Feature.WHOLE_UNITS: any(not product.divisible for product in problem.products),
        Feature.DIVISIBLE_PRODUCTS: any(product.divisible for product in problem.products),
        Feature.CYCLIC: problem.horizon.cyclic,
        Feature.LOOKAHEAD: problem.horizon.lookahead > 0 and any(c.patterns for c in customers),
        Feature.DEPOT_STOCK: any(depot.stock is not None for depot in depots),
        Feature.PRODUCTION: bool(lines),
        Feature.SMALL_BUCKET: any(line.bucket == "small" for line in lines),
        Feature.SHARED_STORAGE: any(s.capacity is not None for s in problem.network.sites),
        Feature.ZONE_STORAGE: any(site.zone_capacity for site in problem.network.sites),
        Feature.FINAL_STOCK: any(s.final_min is not None for s in (*stocks, *supplies)),
        Feature.BACKORDERS: any(stock.backorder_cost is not None for stock in stocks),
        Feature.LOST_SALES: any(stock.lost_sale_cost is not None for stock in stocks),
        Feature.PATTERNS: any(customer.patterns for customer in customers),
        Feature.FIXED_LOTS: "fixed" in policies,
        Feature.UNTIL_NEXT_VISIT: "until_next_visit" in policies,
    }


def _route_features(problem: Problem) -> dict[Feature, bool]:
    network, vehicles = problem.network, problem.vehicles
    customers = network.customers
    has_windows = any(site.window for site in network.sites)
    has_duration = any(vehicle.max_duration is not None for vehicle in vehicles)
    rows = [*(network.travel.distances or ()), *(network.travel.durations or ())]
    return {
        Feature.SEVERAL_DEPOTS: len(network.depots) > 1,
        Feature.SEVERAL_VEHICLE_TYPES: len(vehicles) > 1,
        Feature.DELIVERY_PERIODS: problem.horizon.delivery_periods is not None,
        Feature.CUSTOMER_PERIODS: any(c.delivery_periods is not None for c in customers),
        Feature.SPLIT_DELIVERIES: problem.rules.split_deliveries,
        Feature.SINGLE_VISITS: not problem.rules.split_deliveries,
        Feature.FULL_TRUCKLOADS: any(customer.full_truckload for customer in customers),
        Feature.MIN_DROP: any(customer.min_drop for customer in customers),
        Feature.STOP_COSTS: any(customer.stop_cost for customer in customers),
        Feature.SITE_ACCESS: any((c.vehicles, c.depots) != (None, None) for c in customers),
        Feature.LIMITED_FLEET: any(vehicle.count is not None for vehicle in vehicles),
        Feature.VEHICLE_ZONES: any(vehicle.zones is not None for vehicle in vehicles),
        Feature.COMPARTMENTS: any(vehicle.zone_capacity for vehicle in vehicles),
        Feature.WEIGHT_LIMITS: any(vehicle.max_weight is not None for vehicle in vehicles),
        Feature.SEVERAL_TRIPS: any(vehicle.max_trips > 1 for vehicle in vehicles),
        Feature.TIME_WINDOWS: has_windows,
        Feature.MAX_DURATION: has_duration,
        Feature.UNIT_SERVICE_TIMES: (has_windows or has_duration)
        and any(site.service_time_per_unit for site in network.sites),
        Feature.MISSING_ROADS: any(None in row for row in rows),
    }
