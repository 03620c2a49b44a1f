"""The kinds of value that hold other values: lists, maps, series, windows and matrices."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

import attrs

from vmi.errors import figure
from vmi.model.kinds import (
    AMOUNT,
    EMPTY,
    ID,
    PERIOD,
    TIME,
    FrozenMap,
    Kind,
    Number,
    Place,
    Schema,
    is_list,
    shown,
)
from vmi.model.sizes import MOST_ITEMS, MOST_MATRIX_SITES, MOST_PERIODS


def _at_most(most: int, raw: Iterable[Any], place: Place) -> Collection[Any]:
    """The items, counted before any is read. An iterator may have no end."""
    items = raw if isinstance(raw, Collection) else tuple(islice(raw, most + 1))
    if len(items) > most:
        place.refuse(f"this list passes the limit of {most:,} items. Split the problem.")
    return items


@attrs.frozen
class ListOf:
    item: Kind
    most: int = MOST_ITEMS

    def parse(self, raw: object, place: Place) -> tuple[Any, ...]:
        if not is_list(raw):
            place.fail(f"expected a list, not {shown(raw)}. Put the items in [ ].")
            return ()
        items = _at_most(self.most, raw, place)
        return tuple(self.item.parse(item, place.item(i)) for i, item in enumerate(items))

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "array", "items": self.item.schema(definitions)}


@attrs.frozen
class MapOf:
    """An object keyed by ids."""

    value: Kind

    def parse(self, raw: object, place: Place) -> FrozenMap[Any]:
        if not isinstance(raw, Mapping):
            place.fail(f'expected an object keyed by id, like {{"id": ...}}, not {shown(raw)}.')
            return EMPTY
        return FrozenMap(
            (ID.parse(key, place), self.value.parse(value, place.key(str(key))))
            for key, value in raw.items()
        )

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "object", "additionalProperties": self.value.schema(definitions)}


@attrs.frozen
class NumberList:
    """A list of numbers. They are the bulk of a large problem, so no path is built for each."""

    number: Number
    nullable: bool = False
    most: int = 2 * MOST_PERIODS  # the horizon and its lookahead

    def parse(self, raw: object, place: Place) -> tuple[Any, ...]:
        if not is_list(raw):
            return ListOf(self.number).parse(raw, place)
        values: list[float | None] = []
        for index, item in enumerate(_at_most(self.most, raw, place)):
            if item is None and self.nullable:
                values.append(None)
            elif self.number.fault(item):
                values.append(self.number.parse(item, place.item(index)))
            else:
                values.append(self.number.plain(item))
        return tuple(values)

    def schema(self, definitions: Schema) -> Schema:
        item = self.number.schema(definitions)
        if self.nullable:
            item["type"] = [item["type"], "null"]
        return {"type": "array", "items": item}


@attrs.frozen
class SeriesOf:
    """One number for every period, or a list with one number a period."""

    number: Number

    def parse(self, raw: object, place: Place) -> Any:
        return (NumberList(self.number) if is_list(raw) else self.number).parse(raw, place)

    def schema(self, definitions: Schema) -> Schema:
        return {"anyOf": [k.schema(definitions) for k in (self.number, NumberList(self.number))]}


class Window:
    def parse(self, raw: object, place: Place) -> tuple[float, ...] | None:
        times = tuple(islice(raw, 3)) if is_list(raw) else ()
        if len(times) != 2:
            place.fail('a window is two times, [open, close], like ["07:00", "11:30"].')
            return None
        before = len(place.mistakes)
        opens, closes = ListOf(TIME).parse(times, place)
        if opens > closes and len(place.mistakes) == before:
            place.fail(
                f"the window opens at minute {figure(opens)}, after it closes at {figure(closes)}."
                ' Swap the two, or write a time past midnight like "26:00".'
            )
        return opens, closes

    def schema(self, definitions: Schema) -> Schema:
        return {**ListOf(TIME).schema(definitions), "minItems": 2, "maxItems": 2}


SERIES = SeriesOf(AMOUNT)
PERIODS = NumberList(PERIOD)
IDS = ListOf(ID)
AMOUNTS = MapOf(AMOUNT)
MATRIX = ListOf(NumberList(AMOUNT, nullable=True, most=MOST_MATRIX_SITES), MOST_MATRIX_SITES)
