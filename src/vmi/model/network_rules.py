"""Mistakes that involve several sites: repeated ids, coordinates and matrix shapes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from vmi.errors import did_you_mean
from vmi.model.catalogue import Named
from vmi.model.kinds import Place

if TYPE_CHECKING:
    from vmi.model.network import Network, Site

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


def check_network(network: Network, place: Place) -> None:
    if not network.depots:
        place.key("depots").fail("there is no depot. Add one for the vehicles to start from.")
    sites: list[tuple[Site, Place]] = [
        *placed(network.depots, place.key("depots")),
        *placed(network.customers, place.key("customers")),
    ]
    check_unique(sites)
    travel, at = network.travel, place.key("travel")
    _check_coordinates(sites, needed=travel.distances is None)
    for name, matrix in (("distances", travel.distances), ("durations", travel.durations)):
        if matrix is not None:
            _check_square(matrix, len(sites), at.key(name))
    if travel.order is not None:
        _check_order(travel.order, [site.id for site, _ in sites], at.key("order"))


def _check_coordinates(sites: list[tuple[Site, Place]], needed: bool) -> None:
    plane = [place for site, place in sites if site.x is not None and site.lat is None]
    globe = [place for site, place in sites if site.lat is not None and site.x is None]
    if plane and globe:
        odd, has, usual = (globe, "lat, lon", "x, y")
        if len(plane) < len(globe):
            odd, has, usual = (plane, "x, y", "lat, lon")
        for place in odd:
            place.fail(f"it has {has} but other sites have {usual}. Give all sites the same kind.")
    for site, place in sites if needed else ():
        if site.id and (site.x, site.y, site.lat, site.lon) == (None,) * 4:
            place.fail("it has no coordinates. Give x and y, lat and lon, or travel.distances.")


def _check_square(matrix: Sequence[Sequence[object]], sites: int, place: Place) -> None:
    if len(matrix) != sites:
        place.fail(f"it has {len(matrix)} rows for {sites} sites. Give one row for each site.")
    for index, row in enumerate(matrix):
        if len(row) not in (sites, len(matrix)) or len(row) != sites == len(matrix):
            place.item(index).fail(
                f"this row has {len(row)} values for {sites} sites. "
                "Give one for each site, with null where there is no road."
            )


def _check_order(order: Sequence[str], ids: list[str], place: Place) -> None:
    known, seen = dict.fromkeys(ids), set()
    for index, id in enumerate(order):
        check_known(id, known, "site", place.item(index))
        if id in seen:
            place.item(index).fail(f'"{id}" is listed twice. List each site once.')
        seen.add(id)
    if missing := [id for id in ids if id not in seen]:
        place.fail(f"it leaves out {', '.join(missing[:10])}. List every site.")
