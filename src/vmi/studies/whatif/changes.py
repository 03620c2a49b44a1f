"""Applies one change of a scenario: what it chooses by id, and what it does to the chosen."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from vmi.errors import InputError, did_you_mean
from vmi.model.containers import IDS, ListOf
from vmi.model.kinds import FLAG, Choice, Number, Place, shown
from vmi.model.problem import Problem
from vmi.model.records import Nested, changed, from_data, to_data
from vmi.model.references import check_known
from vmi.studies.whatif.edits import Scaler, with_values
from vmi.studies.whatif.parts import PARTS, SITES, items_of, with_items, without, without_stocks
from vmi.studies.whatif.territories import with_territories

_ACTIONS = {"set": (), "scale": ("round",), "remove": (), "add": (), "territories": ("reach",)}
"""Each action, and the further keys that it takes."""

Chosen = dict[str, Collection[str]]


def with_change(problem: Problem, change: object, place: Place) -> Problem:
    """The problem after the change, not yet checked as a whole. Mistakes go to `place`."""
    before = len(place.mistakes)
    if not isinstance(change, Mapping):
        place.fail(
            f'expected an object like {{"vehicles": "van", "set": ...}}, not {shown(change)}.'
        )
        return problem
    action, chosen = _action(change, place), _chosen(problem, change, place)
    if len(place.mistakes) > before:
        return problem
    value, at = change[action], place.key(action)
    if action == "set":
        return _edited(problem, chosen, lambda record: with_values(record, value, at), place)
    if action == "scale":
        scaler = Scaler(rounds=FLAG.parse(change.get("round", False), place.key("round")))
        problem = _edited(problem, chosen, lambda record: scaler.scaled(record, value, at), place)
        scaler.report_misses(at)
        return problem
    if action == "territories":
        return _territories(problem, chosen, change, place)
    return (_added if action == "add" else _removed)(problem, chosen, value, at)


def checked(problem: Problem, place: Place) -> Problem | None:
    """The changed problem, built afresh as a file's would be; None if it has mistakes."""
    try:
        return from_data(Problem, to_data(problem))
    except InputError as error:
        for mistake in error.errors:
            place.fail(f"once changed, {mistake}")
        return None


def _action(change: Mapping[str, Any], place: Place) -> str:
    actions = [key for key in change if key in _ACTIONS]
    known = [*PARTS, *_ACTIONS, *(key for action in actions for key in _ACTIONS[action])]
    if unknown := [str(key) for key in change if key not in known]:
        for key in unknown:
            place.key(key).fail(f'"{key}" is not a known key here. {did_you_mean(key, known)}')
    elif len(actions) != 1:
        place.fail(f"a change does one thing. Give exactly one of: {', '.join(_ACTIONS)}.")
    return actions[0] if actions else ""


def _chosen(problem: Problem, change: Mapping[str, Any], place: Place) -> Chosen:
    chosen: Chosen = {}
    for part in (part for part in PARTS if part in change):
        known = dict.fromkeys(item.id for item in items_of(problem, part))
        given, at = change[part], place.key(part)
        if given == "*":
            chosen[part] = known
            continue
        ids = IDS.parse([given] if isinstance(given, str) else given, at)
        for id in ids:
            check_known(id, known, part[:-1], at)
        chosen[part] = set(ids)
    if len(chosen) > 1 and _stock_owner(chosen) is None:
        place.fail(f"it chooses {' and '.join(chosen)} at once. Make that two changes.")
    return chosen


def _stock_owner(chosen: Chosen) -> str | None:
    """The kind of site whose stocks are meant, if products are chosen together with it."""
    return next((part for part in SITES if set(chosen) == {part, "products"}), None)


def _edited(problem: Problem, chosen: Chosen, edit: Callable[[Any], Any], place: Place) -> Problem:
    if not chosen:
        edited: Problem = edit(problem)
        return edited
    if (part := _stock_owner(chosen)) is None:
        return _mapped(problem, next(iter(chosen)), chosen, edit)

    def edit_stocks(site: Any) -> Any:
        listed = (site.stock or {}).items()
        stocks = {id: edit(stock) for id, stock in listed if id in chosen["products"]}
        return changed(site, stock=site.stock | stocks) if stocks else site

    _check_stocked(problem, part, chosen, place)
    return _mapped(problem, part, chosen, edit_stocks)


def _mapped(problem: Problem, part: str, chosen: Chosen, edit: Callable[[Any], Any]) -> Problem:
    items = [edit(item) if item.id in chosen[part] else item for item in items_of(problem, part)]
    return with_items(problem, part, items)


def _check_stocked(problem: Problem, part: str, chosen: Chosen, place: Place) -> None:
    sites = (site for site in items_of(problem, part) if site.id in chosen[part])
    if not any(id in chosen["products"] for site in sites for id in site.stock or ()):
        place.key("products").fail(
            f"none of these {part} stocks any of these products. "
            'To begin a stock, choose the sites alone, and set {"stock": {PRODUCT: {...}}}.'
        )


def _removed(problem: Problem, chosen: Chosen, value: object, place: Place) -> Problem:
    if value is not True or not chosen:
        place.fail('choose by id what to remove, like {"vehicles": "van", "remove": true}.')
        return problem
    if part := _stock_owner(chosen):
        _check_stocked(problem, part, chosen, place)
        return _mapped(problem, part, chosen, lambda site: without_stocks(site, chosen["products"]))
    return without(problem, *next(iter(chosen.items())))


def _added(problem: Problem, chosen: Chosen, value: object, place: Place) -> Problem:
    if chosen or not isinstance(value, Mapping):
        place.fail('it stands alone, and lists what is new: {"add": {"vehicles": [{"id": ...}]}}.')
        return problem
    for part, items in value.items():
        at = place.key(str(part))
        if part in PARTS:
            new = ListOf(Nested(PARTS[part])).parse(items, at)
            problem = with_items(problem, part, [*items_of(problem, part), *new])
        else:
            at.fail(f'"{part}" cannot be added to. {did_you_mean(str(part), PARTS)}')
    return problem


def _territories(
    problem: Problem, chosen: Chosen, change: Mapping[str, Any], place: Place
) -> Problem:
    kind = Choice(("independent", "shared")).parse(change["territories"], place.key("territories"))
    reach = (
        Number(least=1).parse(change["reach"], place.key("reach")) if "reach" in change else None
    )
    if set(chosen) - {"customers"}:
        place.fail("territories are those of customers. Choose only customers, or nothing.")
    if kind == "independent" and reach is not None:
        place.key("reach").fail('it goes with "territories": "shared". Remove one of the two.')
    if (whole := checked(problem, place)) is None:
        return problem
    ids = chosen.get("customers", whole.arrays.customers.index)
    return with_territories(whole, ids, 1 if kind == "independent" else reach)
