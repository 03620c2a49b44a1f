"""Reads a scenarios document, and makes the problem of each scenario."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from vmi.errors import InputError, did_you_mean
from vmi.formats.files import Source
from vmi.formats.json_text import parse_json
from vmi.formats.text import naming, read_text
from vmi.formats.versions import newer_fault
from vmi.model.kinds import ID, TEXT, Place, shown
from vmi.model.problem import Problem
from vmi.studies.whatif.changes import checked, with_change

FORMAT = "vmi.scenarios/1"

Scenarios: TypeAlias = Source | Sequence[Mapping[str, Any]]


def read_scenarios(problem: Problem, source: Scenarios) -> dict[str, Problem]:
    """The problems by name, the unchanged one first. Raises one `InputError` for all mistakes."""
    place = Place([])
    with naming(source):
        data: object = source
        if not isinstance(source, Mapping | list | tuple):
            data, place.mistakes = parse_json(read_text(source))
        problems = _read(problem, {"scenarios": data} if _is_list(data) else data, place)
        if place.mistakes:
            raise InputError(dict.fromkeys(place.mistakes))
    return problems


def _read(problem: Problem, data: Any, place: Place) -> dict[str, Problem]:
    if isinstance(data, Mapping) and data.get("format", FORMAT) != FORMAT:
        message = f'expected "{FORMAT}", not {shown(data["format"])}. Check the order of the files.'
        raise InputError(newer_fault(data["format"], FORMAT) or message, "format")
    if not _is_object(data, ("format", "base", "scenarios", "extras"), "scenarios", place):
        return {}
    problems = {ID.parse(data.get("base", "base"), place.key("base")): problem}
    if not data["scenarios"]:
        place.key("scenarios").fail("there is none. Add one, with a name and its changes.")
    for number, scenario in enumerate(data["scenarios"]):
        at = place.key("scenarios").item(number)
        if not _is_object(scenario, ("name", "note", "changes", "extras"), "changes", at):
            continue
        name = ID.parse(scenario.get("name"), at.key("name"))
        TEXT.parse(scenario.get("note", ""), at.key("note"))
        if name in problems:
            at.key("name").fail(f'the name "{name}" is taken. Choose another.')
        at = at.of("scenario", name) if name else at
        problems[name] = _applied(problem, scenario["changes"], at)
    return problems


def _applied(problem: Problem, changes: Sequence[object], place: Place) -> Problem:
    before, draft = len(place.mistakes), problem
    for number, change in enumerate(changes):
        draft = with_change(draft, change, place.key("changes").item(number))
    return problem if len(place.mistakes) > before else checked(draft, place) or problem


def _is_object(data: object, keys: Sequence[str], listing: str, place: Place) -> bool:
    """Whether it is an object that has a list under the key `listing`."""
    if not isinstance(data, Mapping):
        place.fail(f'expected an object with a list of "{listing}", not {shown(data)}.')
        return False
    for key in (str(key) for key in data if key not in keys):
        place.key(key).fail(f'"{key}" is not a known key. {did_you_mean(key, keys)}')
    if not _is_list(data.get(listing)):
        place.key(listing).fail(f"expected a list of {listing}. Put them in [ ].")
    return _is_list(data.get(listing))


def _is_list(data: object) -> bool:
    return isinstance(data, list | tuple)
