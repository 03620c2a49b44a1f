"""Mistakes in ids and periods: one that is defined twice, or mentioned and never defined."""

from collections.abc import Collection, Iterable, Iterator
from typing import TypeVar

from vmi.errors import did_you_mean
from vmi.model.catalogue import Named
from vmi.model.kinds import Place

N = TypeVar("N", bound=Named)

_MOST_SUGGESTIONS = 200  # each one compares with every known id


def placed(items: Iterable[N], place: Place) -> Iterator[tuple[N, Place]]:
    for index, item in enumerate(items):
        yield item, place.item(index).of(item._noun, item.id) if item.id else place.item(index)


def check_unique(items: Iterable[tuple[Named, Place]]) -> None:
    first: dict[str, Place] = {}
    for item, place in items:
        if item.id and first.setdefault(item.id, place) is not place:
            place.key("id").fail(
                f"{first[item.id].path} has this id too. Rename one, or remove the repeat."
            )


def check_known(id: str, known: Collection[str], noun: str, place: Place) -> None:
    if id not in known:
        advice = did_you_mean(id, known) if len(place.mistakes) < _MOST_SUGGESTIONS else ""
        place.fail(f'there is no {noun} "{id}". {advice}'.rstrip())


def check_period(period: int, last: int, place: Place) -> None:
    if period > last:
        place.fail(f"period {period} is past the horizon. Use periods from 1 to {last}.")
