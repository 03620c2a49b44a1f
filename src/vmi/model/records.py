"""The base of every model class: reading, checking, writing and describing it by its fields."""

import datetime
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import attrs

from vmi.errors import InputError, Mistake, did_you_mean
from vmi.model.kinds import EMPTY, Extras, FrozenMap, Kind, Place, Schema, shown

R = TypeVar("R", bound="Record")
Fields = dict[str, "attrs.Attribute[Any]"]

_FROZEN_FORMS: dict[type, Callable[[Any], object]] = {list: tuple, dict: FrozenMap}


def about(kind: Kind, description: str) -> dict[str, Any]:
    """The metadata of a model field."""
    return {"kind": kind, "description": description}


@attrs.frozen(kw_only=True)
class Record:
    """An object of the model. Building one checks it, and raises `InputError` if it is wrong."""

    _noun: ClassVar[str] = ""
    """What messages call an object of this class, if it has an id."""
    _results: ClassVar[Mapping[str, Schema]] = EMPTY
    """Keys that a solver adds in a file, and that reading passes over."""

    extras: Mapping[str, Any] = attrs.field(
        default=EMPTY,
        repr=False,
        metadata=about(Extras(), "Free-form data for plugins and embedding programs."),
    )

    def __attrs_post_init__(self) -> None:
        place = Place([])
        _fill(self, {name: getattr(self, name) for name in fields_of(type(self))}, place)
        if place.mistakes:
            raise InputError(place.mistakes)

    @staticmethod
    def _check_size(given: object, place: Place) -> None:
        """Refuse fields, read or not, that are too large together."""

    def _check(self, place: Place) -> None:
        """Report the mistakes that involve more than one field."""


def _in_file_order(cls: type) -> Fields:
    fields = attrs.fields_dict(cls)
    return {name: fields[name] for name in sorted(fields, key=lambda name: name == "extras")}


fields_of: Callable[[type], Fields] = functools.cache(_in_file_order)
"""A record class's fields by name, in the order of a file: `extras` comes last."""


def _fill(record: Record, given: Mapping[str, Any], place: Place) -> None:
    if isinstance(id := given.get("id"), str) and record._noun:
        place = place.of(record._noun, id)
    record._check_size(given, place)
    for name, field in fields_of(type(record)).items():
        value = given.get(name, field.default)
        if value is attrs.NOTHING:
            meaning = field.metadata["description"]
            place.key(name).fail(f'"{name}" is missing. Add it: {meaning[0].lower()}{meaning[1:]}')
            value = field.metadata["kind"].parse(None, Place([]))
        elif value is not field.default:
            value = field.metadata["kind"].parse(value, place.key(name))
        object.__setattr__(record, name, value)
    for key in given:
        if key not in fields_of(type(record)) and key not in record._results:
            advice = did_you_mean(str(key), fields_of(type(record)))
            place.key(str(key)).fail(f'"{key}" is not a known key. {advice}')
    record._check_size(record, place)  # an iterator could not be counted before
    record._check(place)


@attrs.frozen
class Nested:
    """The kind of a field that holds another record, or a mapping of its fields."""

    cls: type[Record]

    def parse(self, raw: object, place: Place) -> Record:
        if isinstance(raw, self.cls):
            return raw
        record = object.__new__(self.cls)
        if isinstance(raw, Mapping):
            _fill(record, raw, place)
        else:
            keys = ", ".join(list(fields_of(self.cls))[:4])
            place.fail(f"expected an object with keys such as {keys}; not {shown(raw)}.")
            _fill(record, {}, Place([]))
        return record

    def schema(self, definitions: Schema) -> Schema:
        name = self.cls.__name__
        if name not in definitions:
            definitions[name] = object_schema(self.cls, definitions)
        return {"$ref": f"#/$defs/{name}"}


def from_data(cls: type[R], data: object) -> R:
    """Build a record from JSON data, raising one `InputError` with all of its mistakes."""
    place = Place([])
    record = Nested(cls).parse(data, place)
    if place.mistakes:
        raise InputError(_first_at_each_path(place))
    assert isinstance(record, cls)
    return record


def trusted(cls: type[R], **values: Any) -> R:
    """Build a record unchecked, from values that a solver of the core has made itself."""
    record = object.__new__(cls)
    for name, field in fields_of(cls).items():
        value = values.get(name, field.default)
        freeze = _FROZEN_FORMS.get(type(value))
        object.__setattr__(record, name, freeze(value) if freeze else value)
    return record


def changed(record: R, **changes: Any) -> R:
    """`attrs.evolve` without its checks, which would double the time to read a large plan."""
    return trusted(type(record), **attrs.asdict(record, recurse=False) | changes)


def _first_at_each_path(place: Place) -> list[Mistake]:
    # A later mistake at the same path is about the stand-in for the first.
    return list({mistake.path: mistake for mistake in reversed(place.mistakes)}.values())[::-1]


def to_data(value: Any) -> Any:
    """A record as JSON data, leaving out the fields that have their default."""
    if isinstance(value, Record):
        pairs = ((field, getattr(value, name)) for name, field in fields_of(type(value)).items())
        return {field.name: to_data(item) for field, item in pairs if item != field.default}
    if isinstance(value, tuple | list):
        return [to_data(item) for item in value]
    if isinstance(value, dict):
        return {key: to_data(item) for key, item in value.items()}
    return value.isoformat() if isinstance(value, datetime.date) else value


def object_schema(cls: type[Record], definitions: Schema) -> Schema:
    """The JSON Schema of a record class."""
    properties = {}
    for name, field in fields_of(cls).items():
        schema = {"description": field.metadata["description"]}
        schema |= field.metadata["kind"].schema(definitions)
        if isinstance(field.default, bool | int | float | str):
            schema["default"] = field.default
        properties[name] = schema
    return {
        "description": (inspect.getdoc(cls) or "").split("\n\n")[0],
        "type": "object",
        "properties": properties | dict(cls._results),
        "required": [n for n, field in fields_of(cls).items() if field.default is attrs.NOTHING],
        "additionalProperties": False,
    }
