"""The kinds of value that a field can hold.

A kind turns a raw value, from JSON or from Python, into its frozen form, reports what is
wrong with it, and describes itself as JSON Schema. So files, constructors and schemas agree.
"""

import datetime
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, Protocol, TypeGuard, TypeVar

import attrs
import orjson

from vmi.errors import InputError, Mistake, did_you_mean, figure

Schema = dict[str, Any]
V = TypeVar("V")

LARGEST_NUMBER = 1e15  # beyond it a float no longer counts whole units
DEEPEST_EXTRAS = 100  # so that the whole document stays within what orjson can write
MOST_MISTAKES = 10_000

_SURROGATE = re.compile("[\ud800-\udfff]")


class FrozenMap(dict[str, V]):
    """A dict that cannot be changed, and so can be hashed and shared."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("vmi objects are frozen; make a changed copy with attrs.evolve.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))

    def __reduce__(self) -> tuple[type, tuple[dict[str, V]]]:
        return FrozenMap, (dict(self),)


EMPTY: FrozenMap[Any] = FrozenMap()


@attrs.define
class Place:
    """A position in a document, and the list that gathers the whole document's mistakes."""

    mistakes: list[Mistake]
    path: str = ""
    owner: str = ""

    def key(self, name: str) -> "Place":
        return Place(self.mistakes, f"{self.path}.{name}" if self.path else name, self.owner)

    def item(self, index: int) -> "Place":
        return Place(self.mistakes, f"{self.path}[{index}]", self.owner)

    def of(self, noun: str, id: str) -> "Place":
        return Place(self.mistakes, self.path, f'{noun} "{id}"')

    def fail(self, message: str) -> None:
        """Note a mistake, and let reading go on unless there are too many to be of use."""
        self.mistakes.append(self._mistake(message))
        if len(self.mistakes) >= MOST_MISTAKES:
            last = f"reading stopped after {MOST_MISTAKES:,} mistakes. Mend these first."
            raise InputError([*self.mistakes, Mistake("", last)])

    def refuse(self, message: str) -> NoReturn:
        """End the reading with this mistake."""
        raise InputError([*self.mistakes, self._mistake(message)])

    def _mistake(self, message: str) -> Mistake:
        return Mistake(self.path, f"{self.owner}: {message}" if self.owner else message)


class Kind(Protocol):
    def parse(self, raw: object, place: Place) -> Any:
        """The frozen value; after a mistake, a harmless stand-in so that reading goes on."""

    def schema(self, definitions: Schema) -> Schema:
        """This kind as JSON Schema, adding the objects that it refers to to `definitions`."""


def shown(raw: object) -> str:
    """A wrong value, briefly, in the terms of JSON."""
    if isinstance(raw, Mapping):
        return "an object"
    if is_list(raw):
        return "a list"
    if raw is None or isinstance(raw, str | bool):
        text = f'"{raw}"' if isinstance(raw, str) else orjson.dumps(raw).decode()
    else:
        text = repr(raw)
    return text if len(text) <= 40 else text[:37] + "..."


def is_list(raw: object) -> TypeGuard[Iterable[Any]]:
    if isinstance(raw, list | tuple):
        return True
    is_scalar_array = getattr(raw, "ndim", None) == 0
    return isinstance(raw, Iterable) and not (
        isinstance(raw, str | bytes | Mapping) or is_scalar_array
    )


@attrs.frozen
class Number:
    least: float = 0
    most: float = LARGEST_NUMBER
    whole: bool = False
    positive: bool = False

    def parse(self, raw: Any, place: Place) -> Any:
        fault = self.fault(raw)
        if fault:
            place.fail(fault)
            return max(self.least, int(self.positive))
        return self.plain(raw)

    def plain(self, raw: Any) -> float:
        if type(raw) is int or (type(raw) is float and not self.whole):
            return raw
        return int(raw) if self.whole or isinstance(raw, numbers.Integral) else float(raw)

    def fault(self, raw: Any) -> str | None:
        if type(raw) not in (int, float) and (
            isinstance(raw, bool) or not isinstance(raw, numbers.Real)
        ):
            advice = "Give one, or leave the key out."
            if isinstance(raw, str) and any(map(str.isdigit, raw)):
                advice = "Remove the quotes, and use a decimal point."
            return f"expected a number, not {shown(raw)}. {advice}"
        if not -LARGEST_NUMBER <= raw <= LARGEST_NUMBER:
            return f"{shown(raw)} is not finite, or is too large. For no limit, leave the key out."
        if self.positive and raw <= 0:
            return f"{figure(raw)} is too small. Give a number above 0."
        if raw < self.least:
            fault = "negative" if self.least == 0 else "too small"
            return f"{figure(raw)} is {fault}. Give {figure(self.least)} or more."
        if raw > self.most:
            return f"{figure(raw)} is too large. Give at most {figure(self.most)}."
        if self.whole and raw != math.floor(raw):
            return f"{figure(raw)} is a fraction. Give a whole number."
        return None

    def schema(self, definitions: Schema) -> Schema:
        schema: Schema = {"type": "integer" if self.whole else "number"}
        if self.least > -LARGEST_NUMBER:
            schema["exclusiveMinimum" if self.positive else "minimum"] = self.least
        if self.most < LARGEST_NUMBER:
            schema["maximum"] = self.most
        return schema


@attrs.frozen
class Text:
    may_be_empty: bool = True

    def parse(self, raw: object, place: Place) -> str:
        if not isinstance(raw, str):
            place.fail(f"expected text, not {shown(raw)}. Write it in quotes.")
            return str(raw) if isinstance(raw, int) else ""
        if not raw and not self.may_be_empty:
            place.fail("an id cannot be empty. Give it at least one character.")
        if not raw.isascii() and _SURROGATE.search(raw):
            place.fail("the text is not valid Unicode. Decode its source in the right encoding.")
        return str(raw)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "string"} if self.may_be_empty else {"type": "string", "minLength": 1}


class Flag:
    def parse(self, raw: object, place: Place) -> bool:
        if not isinstance(raw, bool) and type(raw).__name__ != "bool":  # NumPy has its own
            place.fail(f"expected true or false, not {shown(raw)}.")
            return False
        return bool(raw)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "boolean"}


@attrs.frozen
class Choice:
    words: tuple[str, ...]

    def parse(self, raw: object, place: Place) -> object:
        if isinstance(raw, str) and raw in self.words:
            return raw
        place.fail(f"{shown(raw)} is not allowed here. {did_you_mean(str(raw), self.words)}")
        return self.words[0]

    def schema(self, definitions: Schema) -> Schema:
        return {"enum": list(self.words)}


class Date:
    def parse(self, raw: object, place: Place) -> datetime.date | None:
        if isinstance(raw, datetime.date):
            return datetime.date(raw.year, raw.month, raw.day)
        try:
            return datetime.date.fromisoformat(raw if isinstance(raw, str) else "")
        except ValueError:
            place.fail(f'{shown(raw)} is not a date. Write it like "2027-01-31".')
            return None

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "string", "format": "date"}


class Time:
    """Minutes from midnight, or "HH:MM"."""

    _CLOCK = r"^([0-9]{1,3}):([0-5][0-9])$"

    def parse(self, raw: object, place: Place) -> Any:
        if not isinstance(raw, str):
            return AMOUNT.parse(raw, place)
        if clock := re.match(self._CLOCK, raw.strip()):
            return 60 * int(clock[1]) + int(clock[2])
        place.fail(f'{shown(raw)} is not a time. Write "07:30", or minutes from midnight: 450.')
        return 0

    def schema(self, definitions: Schema) -> Schema:
        return {"anyOf": [AMOUNT.schema(definitions), {"type": "string", "pattern": self._CLOCK}]}


def clock(minutes: float) -> str:
    """Minutes from midnight as "HH:MM". Hours run on past 24."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


class Extras:
    """Free-form JSON, copied so that the caller's later changes do not reach it."""

    def parse(self, raw: object, place: Place) -> FrozenMap[Any]:
        if not isinstance(raw, Mapping):
            place.fail(f"expected an object, not {shown(raw)}. Put the data under a key.")
            return EMPTY
        if fault := _unwritable(raw, DEEPEST_EXTRAS):
            place.fail(f"extras must be plain JSON data, but {fault}.")
            return EMPTY
        try:
            as_json = orjson.dumps(dict(raw), option=orjson.OPT_SERIALIZE_NUMPY)
        except orjson.JSONEncodeError as error:
            place.fail(f"extras must be plain JSON data ({error}).")
            return EMPTY
        return FrozenMap(orjson.loads(as_json))

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "object"}


def _unwritable(value: object, levels: int) -> str | None:
    if isinstance(value, float) and not math.isfinite(value):
        return f"{value} is not finite. Write null, or leave it out"
    if not isinstance(value, Mapping | list | tuple):
        return None
    if levels == 0:
        return f"these are nested more than {DEEPEST_EXTRAS} deep. Flatten them"
    items = value.values() if isinstance(value, Mapping) else value
    return next(filter(None, (_unwritable(item, levels - 1) for item in items)), None)


AMOUNT = Number()
SIGNED = Number(least=-LARGEST_NUMBER)
POSITIVE = Number(positive=True)
PERIOD = Number(least=1, whole=True)
TEXT = Text()
ID = Text(may_be_empty=False)
FLAG = Flag()
TIME = Time()
