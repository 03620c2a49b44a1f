"""Sets and scales fields of model objects, at any depth.

The results are unchecked as a whole, since a later change may be needed to make them right.
"""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

from vmi.errors import did_you_mean
from vmi.model.containers import MapOf
from vmi.model.kinds import AMOUNT, Place, shown
from vmi.model.records import Nested, Record, changed

R = TypeVar("R", bound=Record)


def with_values(record: R, values: object, place: Place) -> R:
    """Objects merge key by key, and None brings a field's default back or drops a map's entry."""
    new_values = {}
    for name, value, at in _entries(record, values, place):
        field = attrs.fields_dict(type(record))[name]
        if name == "id":
            at.fail("an id cannot be changed. Remove the item, and add another.")
        elif value is None and field.default is not attrs.NOTHING:
            new_values[name] = field.default
        elif name == "extras" and isinstance(value, Mapping):
            new_values[name] = field.metadata["kind"].parse({**record.extras, **value}, at)
        else:
            new_values[name] = _merged(getattr(record, name), value, field.metadata["kind"], at)
    return changed(record, **new_values)


def _merged(old: object, new: object, kind: Any, place: Place) -> Any:
    if isinstance(kind, Nested) and isinstance(old, Record) and isinstance(new, Mapping):
        return with_values(old, new, place)
    if not (isinstance(kind, MapOf) and isinstance(old, Mapping) and isinstance(new, Mapping)):
        return kind.parse(new, place)
    merged = dict(old)
    for key, value in new.items():
        if value is not None:
            merged[key] = _merged(old.get(key), value, kind.value, place.key(str(key)))
        elif merged.pop(key, None) is None:
            place.key(str(key)).fail(f'there is no "{key}" to drop. {did_you_mean(str(key), old)}')
    return merged


@attrs.define
class Scaler:
    """Multiplies numbers, series and maps of them. A limit that is left out stays out."""

    rounds: bool
    _found: dict[str, bool] = attrs.field(factory=dict, init=False)

    def scaled(self, value: Any, factor: object, place: Place) -> Any:
        """`factor` is a number, or an object of factors for the value's fields or keys."""
        self._found.setdefault(place.path, False)
        if value is None or value == {}:
            return value
        self._found[place.path] = True
        if isinstance(value, Record):
            pairs = _entries(value, factor, place)
            return changed(
                value, **{k: self.scaled(getattr(value, k), f, at) for k, f, at in pairs}
            )
        if isinstance(value, Mapping):
            factors = factor if isinstance(factor, Mapping) else dict.fromkeys(value, factor)
            scaled = {
                k: self.scaled(value.get(k), f, place.key(str(k))) for k, f in factors.items()
            }
            return {key: scaled.get(key, old) for key, old in value.items()}
        return self._times(value, AMOUNT.parse(factor, place), place)

    def report_misses(self, place: Place) -> None:
        """Fail for each factor that met no value anywhere, which would change nothing unseen."""
        for path in (path for path, found in self._found.items() if not found):
            message = "none of the chosen has a value here to scale. Check the name, or use set."
            attrs.evolve(place, path=path).fail(message)

    def _times(self, value: Any, factor: float, place: Place) -> Any:
        if isinstance(value, tuple):
            return tuple(v if v is None else self._times(v, factor, place) for v in value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            place.fail(f"{shown(value)} is no number, and cannot be scaled. Use set.")
            return value
        product = round(value * factor, 9)
        return math.floor(product + 0.5) if self.rounds else product


def _entries(record: Record, given: object, place: Place) -> list[tuple[str, Any, Place]]:
    names = attrs.fields_dict(type(record))
    if not isinstance(given, Mapping):
        place.fail(f"expected an object keyed by field, not {shown(given)}.")
        return []
    for name in given:
        if name not in names:
            advice = did_you_mean(str(name), names)
            if "stock" in names and name in ("demand", "initial", "min", "max", "holding_cost"):
                advice = 'It is a field of a stock: add "products": "*", or the products\' ids.'
            place.key(str(name)).fail(f'a {type(record).__name__} has no "{name}". {advice}')
    return [(name, value, place.key(name)) for name, value in given.items() if name in names]
