"""Typed options of stages and generators, and their values from Python or the command line."""

import functools
import math
import numbers
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

import attrs

from vmi.errors import InputError, Mistake, did_you_mean, figure
from vmi.model.kinds import is_list, shown

T = TypeVar("T")

_YES_NO = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def option(default: T, help: str, *, minimum: float = -math.inf, maximum: float = math.inf) -> T:
    """Declare a field of a frozen attrs class of options.

    Its type may be `bool`, `int`, `float`, `str`, a `Literal` of strings, a `tuple[..., ...]`
    of one of those (written with commas on the command line), or any of these `| None`.
    """
    metadata = {"help": help, "minimum": minimum, "maximum": maximum}
    return attrs.field(default=default, metadata=metadata)


@attrs.frozen(kw_only=True)
class Option:
    """One option, as its class declares it."""

    name: str
    type: Any
    default: object
    help: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf

    @property
    def type_name(self) -> str:
        return _describe(self.type)

    def parse(self, value: object) -> object:
        """The value in this option's type. Raises `ValueError` with a sentence for the user."""
        try:
            parsed = _convert(self.type, value)
        except (ValueError, KeyError, OverflowError):
            raise ValueError(f"expected {self.type_name}, not {shown(value)}.") from None
        for item in parsed if isinstance(parsed, tuple) else (parsed,):
            if isinstance(item, int | float) and item < self.minimum:
                raise ValueError(
                    f"{shown(item)} is too small. Give {figure(self.minimum)} or more."
                )
            if isinstance(item, int | float) and item > self.maximum:
                raise ValueError(
                    f"{shown(item)} is too large. Give at most {figure(self.maximum)}."
                )
        return parsed


def options_of(cls: type | None) -> dict[str, Option]:
    """The options that a class declares. Raises `TypeError` if one is unusable."""
    return {} if cls is None else dict(_declared(cls))


@functools.lru_cache(maxsize=256)  # a method's loop may re-enter a stage thousands of times
def _declared(cls: type) -> dict[str, Option]:
    if not attrs.has(cls):
        raise TypeError(f"its options, {cls!r}, must be a frozen attrs class")
    hints, found = typing.get_type_hints(cls), {}
    for field in attrs.fields(cls):
        if field.default is attrs.NOTHING or hasattr(field.default, "factory"):
            raise TypeError(f'its option "{field.name}" needs a plain default')
        if field.name not in hints:
            raise TypeError(f'its option "{field.name}" needs a type')
        _describe(hints[field.name])
        details = {k: v for k, v in field.metadata.items() if k in ("help", "minimum", "maximum")}
        found[field.name] = Option(
            name=field.name, type=hints[field.name], default=field.default, **details
        )
    return found


def parse_options(known: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, object]:
    """The given values in their options' types. Raises one `InputError` for all mistakes."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected values by name, not {shown(given)}.", "options")
    values, mistakes = {}, []
    for key, value in given.items():
        name = spelled(key, known)
        if name not in known:
            plain = [option for option in known if ("." in option) == ("." in name)]
            advice = did_you_mean(name, plain) if plain else "It takes no options."
            mistakes.append(Mistake(f"options.{key}", f'there is no option "{key}". {advice}'))
            continue
        try:
            values[name] = known[name].parse(value)
        except ValueError as error:
            mistakes.append(Mistake(f"options.{key}", str(error)))
    if mistakes:
        raise InputError(mistakes)
    return values


def spelled(key: object, known: Iterable[str]) -> str:
    """The known name that `key` stands for, taking hyphens and underscores as the same."""
    plain = str(key).replace("-", "_")
    return next((name for name in known if name.replace("-", "_") == plain), str(key))


def _describe(hint: Any) -> str:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union) and arguments[1:] == (type(None),):
        return f"{_describe(arguments[0])}, or none"
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin is tuple:
        return f"a list, each {_describe(arguments[0])}"
    names = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
    if hint not in names:
        raise TypeError(f"an option cannot have the type {hint!r}")
    return names[hint]


def _convert(hint: Any, value: Any) -> object:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        is_none = value is None or (isinstance(value, str) and value.lower() in ("none", "null"))
        return None if is_none else _convert(arguments[0], value)
    if origin is Literal:
        return {str(word): word for word in arguments}[str(value)]
    if origin is tuple:
        items = [x.strip() for x in value.split(",") if x] if isinstance(value, str) else value
        return tuple(_convert(arguments[0], x) for x in (items if is_list(items) else [items]))
    if hint is bool:
        return _YES_NO[str(value).lower()]
    if hint is str and isinstance(value, str):
        return value
    if hint is str or isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError(value)
    number = float(value)
    if not math.isfinite(number) or (hint is int and not number.is_integer()):
        raise ValueError(value)
    # A long whole number would lose digits on its way through a float.
    return int(str(value)) if hint is int and str(value).isdecimal() else hint(number)
