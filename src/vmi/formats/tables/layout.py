"""The stored layout: which tables there are, their columns, and what else planners call them.

Columns come from the model's fields. A field with no table or spelling of its own is still
written and read, as a `json:` cell.
"""

import functools
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, TypeAlias

import attrs

from vmi.model.catalogue import Horizon, Pattern, Product, Rules, TemperatureZone, Vehicle
from vmi.model.network import (
    Customer,
    CustomerStock,
    Depot,
    DepotStock,
    Network,
    Production,
    Recipe,
    Travel,
)
from vmi.model.problem import Problem
from vmi.model.records import fields_of

Field: TypeAlias = "attrs.Attribute[Any]"
Fields: TypeAlias = dict[str, Field]

FORMAT = "vmi.tables/1"
CORNER = "from/to"
NO_ROAD = "no road"
EXTRA = "extras."


def _fields(cls: type, *elsewhere: str) -> Fields:
    return {name: field for name, field in fields_of(cls).items() if name not in elsewhere}


RECORDS = {
    "zones": _fields(TemperatureZone),
    "patterns": _fields(Pattern),
    "products": _fields(Product),
    "depots": _fields(Depot, "stock", "production"),
    "vehicles": _fields(Vehicle),
    "customers": _fields(Customer, "stock"),
}
"""The tables with a row for each id. Each refers only to those before it."""
LINE = {f"production_{name}": field for name, field in _fields(Production, "products").items()}
STOCKS = {"customers": _fields(CustomerStock), "depots": _fields(DepotStock)}
STOCK = STOCKS["customers"] | STOCKS["depots"]
RECIPE = _fields(Recipe)
SERIES = {
    "demand": "demand",
    "receipts": "receipts",
    "holding_costs": "holding_cost",
    "vehicle_counts": "count",
}
"""The tables with a value for each period, and the field that each fills."""
MATRICES = ("distances", "durations")

_SECTIONS = {
    (): _fields(Problem, "horizon", "rules", "network", *RECORDS),
    ("horizon",): _fields(Horizon),
    ("rules",): _fields(Rules),
    ("network",): _fields(Network, "travel", *RECORDS),
    ("network", "travel"): _fields(Travel, *MATRICES),
}
SETTINGS = {
    f"{section[-1]}_extras" if section and name == "extras" else name: (section, field)
    for section, fields in _SECTIONS.items()
    for name, field in fields.items()
}
"""For each setting, the object that it belongs to and its field there."""
READING_SETTINGS = ("format", "decimal_mark", "date_order", "days_per_period", "encoding", "osrm")

# The fields that mention ids, and what those are the ids of.
REFERENCES = {
    "zone": "zone",
    "zones": "zone",
    "zone_capacity": "zone",
    "depot": "depot",
    "depots": "depot",
    "vehicles": "vehicle",
    "patterns": "pattern",
    "order": "site",
}
MINUTES = ("service_time", "service_time_per_unit", "max_duration", "duration")

# Each table, and below it each column, with its other names.
TABLES = {
    "settings": "setting parameters options config horizon",
    "zones": "zone temperature_zones",
    "patterns": "pattern delivery_patterns",
    "products": "product items skus articles",
    "sites": "locations",
    "depots": "depot warehouses warehouse plants terminals",
    "vehicles": "vehicle fleet trucks vehicle_types",
    "customers": "customer clients stores shops",
    "stock": "stocks inventory tanks customer_stock",
    "depot_stock": "depot_inventory",
    "production": "recipes",
    "demand": "demands forecast consumption usage",
    "receipts": "supply",
    "holding_costs": "holding_cost",
    "vehicle_counts": "availability",
    "distances": "distance distance_matrix travel roads",
    "durations": "duration travel_times driving_times times",
    "osrm": "osrm_table table",
    "long_texts": "",
}
ALIASES = {
    "id": "code number no",
    "name": "description",
    "lat": "latitude",
    "lon": "longitude lng long",
    "open": "opens window_open window_start opening_time earliest",
    "close": "closes window_close window_end closing_time latest",
    "window": "time_window opening_hours",
    "service_time": "service_minutes unloading_time",
    "count": "number_of_vehicles available quantity",
    "cost_per_distance": "cost_per_km cost_per_mile",
    "initial": "initial_stock opening_stock current_stock stock on_hand initial_inventory level",
    "min": "minimum min_stock minimum_stock safety_stock min_level",
    "max": "maximum max_stock maximum_stock tank_size tank_capacity max_level",
    "demand": "daily_demand demand_per_day demand_per_period consumption usage daily_usage",
    "holding_cost": "holding storage_cost",
    "delivery_periods": "delivery_days open_days",
    "site": "customer depot id customer_id depot_id site_id location client store",
    "product": "product_id item sku article",
    "period": "date day week delivery_date demand_date",
    "quantity": "qty amount value units volume",
    "type": "kind role",
    "from": "origin source from_id",
    "to": "destination to_id",
    "distance": "distances km miles",
    "duration": "durations minutes time travel_time driving_time",
    "setting": "key parameter option",
    "periods": "horizon days number_of_periods",
    "start_date": "start first_date",
    "decimal_mark": "decimal decimal_separator",
}


def key_of(label: object) -> str:
    """A name without what people vary: case, spaces and punctuation."""
    if not isinstance(label, str):
        return ""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", label[:200]).casefold())


def spellings(names: Iterable[str], **more: str) -> dict[str, str]:
    """The name that each key stands for. `more` adds to the usual aliases."""
    names = list(names)
    usual = {key_of(alias): name for name in names for alias in ALIASES.get(name, "").split()}
    added = {key_of(alias): name for name, aliases in more.items() for alias in aliases.split()}
    return usual | added | {key_of(name): name for name in names}


def record_columns(table: str) -> tuple[dict[str, str], Fields]:
    """The spellings of the columns of a table that defines ids, and the fields among them."""
    noun, fields, more = table[:-1], dict(RECORDS.get(table, {})), []
    ids = " ".join(noun + end for end in ("", "id", "code", "no", "number"))
    aliases = {"id": ids, "name": f"{noun}name"}
    if table in ("depots", "sites"):
        fields |= RECORDS["depots"] | STOCKS["depots"] | LINE
        more += ["unlimited"]
    if table in ("customers", "sites"):
        fields |= RECORDS["customers"] | STOCKS["customers"]
    if "window" in fields:
        more += ["open", "close", "product"]
        aliases["id"] += " site site_id location client store"
    if table == "sites":
        more += ["type"]
    elif table == "products":
        aliases["id"] += " sku item"
    elif table == "vehicles":
        aliases |= {"id": f"{ids} type vehicle_type truck", "count": "number"}
    return spellings([*fields, *more], **aliases), fields


def series_columns(table: str) -> dict[str, str]:
    """The spellings of the columns of a table with a value for each site, product and period."""
    quantity = f"{SERIES[table]} {table} forecast consumption usage"
    return spellings(["site", "product", "period", "quantity"], quantity=quantity)


_TABLE_NAMES = {key_of(a): name for name, more in TABLES.items() for a in (name, *more.split())}


def table_named(label: str) -> str | None:
    """The table that a sheet or a file of this name holds."""
    return _TABLE_NAMES.get(key_of(label))


@functools.cache
def header_words() -> frozenset[str]:
    """Keys that mark a line as a header, whatever the table."""
    names = [name for fields in (*RECORDS.values(), STOCK, RECIPE) for name in fields]
    return frozenset(spellings([*names, *ALIASES, *SETTINGS, "vehicle", "text"]))
