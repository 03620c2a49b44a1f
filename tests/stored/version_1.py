"""Every field of version 1 of problems and plans, as released. Nothing here may ever change."""

from pathlib import Path

STORED = Path(__file__).parent

_SITE = "id name address x y lat lon window service_time service_time_per_unit capacity"
_STOCK = "initial min max final_min holding_cost extras"
_FAULT = "code message amount period site product vehicle"

# By the path of each kind of object, where * is any item of a list or of a map keyed by id.
PROBLEM_FIELDS = {
    "": "$schema format name horizon zones products patterns network vehicles rules extras",
    "horizon": "periods cyclic delivery_periods production_periods lookahead lookahead_weight "
    "start_date extras",
    "zones.*": "id name extras",
    "products.*": "id name size weight zone divisible unit extras",
    "patterns.*": "id name periods extras",
    "network": "depots customers travel extras",
    "network.depots.*": f"{_SITE} zone_capacity stock production extras",
    "network.depots.*.stock.*": f"{_STOCK} receipts",
    "network.depots.*.production": "capacity bucket products extras",
    "network.depots.*.production.products.*": "setup_cost unit_cost usage extras",
    "network.customers.*": f"{_SITE} zone_capacity stock vehicles depots delivery_periods "
    "stop_cost min_drop full_truckload patterns replenishment extras",
    "network.customers.*.stock.*": f"{_STOCK} demand backorder_cost lost_sale_cost lot",
    "network.travel": "distances durations order detour_factor rounding speed extras",
    "vehicles.*": "id name depot count capacity max_weight fixed_cost cost_per_distance "
    "cost_per_driving_hour max_trips max_duration zones zone_capacity extras",
    "rules": "split_deliveries storage_check extras",
}
PLAN_DECISIONS = {
    "": "routes production start_date pins extras",
    "routes.*": "period vehicle start trips pinned extras",
    "routes.*.trips.*": "stops extras",
    "routes.*.trips.*.stops.*": "customer deliver pinned extras",
    "production.*": "period depot product quantity extras",
    "pins.*": "period customer deliver extras",
}
PLAN_RESULTS = {
    "": "$schema format status cost lower_bound gap warnings violations explanation causes "
    "figures opening_stock run",
    "routes.*": "distance end",
    "routes.*.trips.*": "load distance departure end",
    "routes.*.trips.*.stops.*": "arrival departure",
    "cost": "travel vehicles holding production shortage patterns total",
    "violations.*": f"{_FAULT} zone route trip",
    "causes.*": f"{_FAULT} remedy proved",
    "run": "version method options seed workers time_limit iterations stopped seconds stages",
    "run.stages.*": "kind name seconds cost",
}
