"""The JSON Schemas of problems and plans, generated from the model's classes."""

import typing

import attrs

from vmi.checking import Cost
from vmi.formats.documents import FORMATS
from vmi.model.kinds import Schema
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.records import object_schema
from vmi.results import Status, StopReason


def problem_schema() -> Schema:
    return _document_schema(Problem, {})


def plan_schema() -> Schema:
    return _document_schema(Plan, _RESULTS)


def _document_schema(cls: type[Problem | Plan], results: Schema) -> Schema:
    definitions: Schema = {}
    body = object_schema(cls, definitions)
    body["properties"] = {
        "$schema": _of("string", "Where an editor can find this schema."),
        "format": {"description": "The kind of document, and its version.", "const": FORMATS[cls]},
        **body["properties"],
        **results,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": FORMATS[cls],
        **body,
        "$defs": definitions,
    }


def _of(types: str, description: str, **more: object) -> Schema:
    names = types.split()
    return {"description": description, "type": names if len(names) > 1 else types, **more}


def _list_of(description: str, **properties: Schema) -> Schema:
    return _of("array", description, items={"type": "object", "properties": properties})


_NUMBERS = {"type": "object", "additionalProperties": {"type": "number"}}
_FAULT = {
    "code": _of("string", "The rule, such as stockout or time_window."),
    "message": _of("string", "A sentence for a dispatcher."),
    "amount": _of("number", "By how much the limit is passed."),
    "period": _of("integer", "The period, counted from 1."),
    "site": _of("string", "The depot's or customer's id."),
    "product": _of("string", "The product's id."),
    "vehicle": _of("string", "The vehicle type's id."),
}
_COST_PARTS = {
    "travel": "Distance, driving time and stops.",
    "vehicles": "The fixed cost of each route.",
    "holding": "Closing stocks at all sites.",
    "production": "Setups and units made.",
    "shortage": "Backorders and lost sales.",
    "patterns": "The penalties of the patterns used.",
    "total": "The sum of the other parts.",
}
_RUN = {
    "version": _of("string", "The version of vmi."),
    "method": _of("string", "The method's name."),
    "options": _of("object", "The value of every option."),
    "seed": _of("integer", "The seed of all random choices."),
    "workers": _of("integer", "The cores used."),
    "time_limit": _of("number null", "The seconds allowed."),
    "iterations": _of("integer null", "The effort allowed."),
    "stopped": _of("string", "Why the run ended.", enum=list(typing.get_args(StopReason))),
    "seconds": _of("number", "The wall time of solving."),
    "stages": _list_of(
        "The steps, in the order in which they ran.",
        kind=_of("string", "The kind of stage."),
        name=_of("string", "The stage's name."),
        seconds=_of("number", "Its wall time."),
        cost=_of("number null", "The cost of the best feasible plan after it."),
    ),
}
_RESULTS = {
    "status": _of(
        "string",
        "Result: proved best; checked; proved impossible; or no plan found in time.",
        enum=list(typing.get_args(Status)),
    ),
    "cost": _of(
        "object null",
        "Result: the cost by component; null if the problem is impossible.",
        properties={name: _of("number", _COST_PARTS[name]) for name in attrs.fields_dict(Cost)},
    ),
    "lower_bound": _of("number null", "Result: a cost that no plan can beat, if one is proved."),
    "gap": _of("number null", "Result: (cost − lower_bound) / cost."),
    "warnings": _of("array", "Result: what went wrong on the way.", items={"type": "string"}),
    "violations": _list_of(
        "Result: the rules that this plan breaks.",
        **_FAULT,
        zone=_of("string", "The zone's id."),
        route=_of("integer", "An index into routes, from 0."),
        trip=_of("integer", "An index into that route's trips, from 0."),
    ),
    "explanation": _of("string", "Result: why there is no plan; the causes as text."),
    "causes": _list_of(
        "Result: the reasons why there is no plan.",
        **_FAULT,
        remedy=_of("string", "What to change."),
        proved=_of("boolean", "True for a fact; false for a pointer to the likely trouble."),
    ),
    "figures": {"description": "Result: the method's own measures, by name.", **_NUMBERS},
    "opening_stock": _of(
        "object",
        "Result: the stock that a cyclic plan starts with, by site and product.",
        additionalProperties=_NUMBERS,
    ),
    "run": _of("object", "Result: how the plan came about.", properties=_RUN),
}
