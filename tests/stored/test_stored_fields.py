"""The samples use every field of version 1, and each value arrives in the model."""

import datetime
import json
from collections.abc import Mapping

import attrs
import pytest
from version_1 import PLAN_DECISIONS, PLAN_RESULTS, PROBLEM_FIELDS, STORED

import vmi

CONVERTED = {
    ("window", '["08:00", "12:00"]'): (480, 720),
    ("start", '"06:30"'): 390,
    ("start_date", '"2027-01-04"'): datetime.date(2027, 1, 4),
}


def samples(folder):
    return [json.loads(file.read_bytes()) for file in sorted((STORED / folder).glob("*.json"))]


def found_at(path, root):
    """The objects at a path, in JSON data or in a model object."""
    found = [root]
    for step in filter(None, path.split(".")):
        if step == "*":
            groups = (x.values() if isinstance(x, Mapping) else x for x in found)
            found = [item for group in groups for item in group]
        else:
            found = [x.get(step) if isinstance(x, Mapping) else getattr(x, step) for x in found]
        found = [x for x in found if x is not None]
    return found


def plain(value):
    return json.loads(json.dumps(value))


@pytest.mark.parametrize(
    ("folder", "fields"),
    [("problem-1", PROBLEM_FIELDS), ("plan-1", PLAN_DECISIONS), ("plan-1", PLAN_RESULTS)],
)
def test_the_samples_use_every_field(folder, fields):
    for path, names in fields.items():
        used = {name for data in samples(folder) for x in found_at(path, data) for name in x}
        assert set(names.split()) - used == set(), path


@pytest.mark.parametrize(
    ("folder", "read", "fields"),
    [("problem-1", vmi.read_problem, PROBLEM_FIELDS), ("plan-1", vmi.read_plan, PLAN_DECISIONS)],
)
def test_every_stored_value_arrives(folder, read, fields):
    holders = {path.removesuffix(".*") for path in fields}
    for data in samples(folder):
        model = read(data)
        for path, names in fields.items():
            stored = found_at(path, data)  # none, where the model has a default object
            for given, record in zip(stored, found_at(path, model), strict=bool(stored)):
                for name in given.keys() & set(names.split()) - {"$schema", "format"}:
                    if f"{path}.{name}".lstrip(".") in holders:
                        continue
                    if converted := CONVERTED.get((name, json.dumps(given[name]))):
                        assert getattr(record, name) == converted
                    else:
                        assert plain(getattr(record, name)) == given[name], (path, name)


DEFAULTS = [
    (
        vmi.Horizon(periods=1),
        {"cyclic": False, "lookahead": 0, "lookahead_weight": 0.1},
    ),
    (vmi.Product(id="a"), {"size": 1, "weight": 0, "divisible": False}),
    (
        vmi.Vehicle(id="a"),
        {"fixed_cost": 0, "cost_per_distance": 1, "cost_per_driving_hour": 0, "max_trips": 1},
    ),
    (vmi.Rules(), {"split_deliveries": False, "storage_check": "after_delivery"}),
    (vmi.Travel(), {"detour_factor": 1, "rounding": "none", "speed": 60}),
    (vmi.Depot(id="a"), {"service_time": 0, "service_time_per_unit": 0}),
    (
        vmi.Customer(id="a"),
        {"service_time": 0, "service_time_per_unit": 0, "stop_cost": 0, "min_drop": 0}
        | {"full_truckload": False, "stock": {}},
    ),
    (vmi.DepotStock(), {"initial": 0, "min": 0, "holding_cost": 0, "receipts": 0}),
    (vmi.CustomerStock(), {"initial": 0, "min": 0, "holding_cost": 0, "demand": 0, "lot": 0}),
    (vmi.Production(), {"bucket": "big", "products": {}}),
    (vmi.Recipe(), {"setup_cost": 0, "unit_cost": 0, "usage": 1}),
    (vmi.Route(period=1, vehicle="a", trips=[]), {"pinned": False}),
    (vmi.Stop(customer="a"), {"deliver": {}, "pinned": False}),
    (vmi.Lot(period=1, depot="a", product="a"), {"quantity": 0}),
]


@pytest.mark.parametrize(("record", "defaults"), DEFAULTS, ids=lambda x: type(x).__name__)
def test_a_field_that_a_file_leaves_out_keeps_its_meaning(record, defaults):
    """Files are written without their defaults, so a new default would change every one."""
    known = " ".join([*PROBLEM_FIELDS.values(), *PLAN_DECISIONS.values()]).split()
    expected = {"extras": {}, "zone_capacity": {}} | defaults
    for field in attrs.fields(type(record)):
        if field.name in known and field.default is not attrs.NOTHING:
            assert getattr(record, field.name) == expected.get(field.name), field.name
