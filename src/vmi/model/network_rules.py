"""Mistakes that involve several sites: repeated ids, coordinates and matrix shapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from vmi.model.kinds import Place
from vmi.model.references import check_known, check_unique, placed

if TYPE_CHECKING:
    from vmi.model.network import Network, Site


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
        if len(row) not in (sites, len(matrix)):  # a square of the wrong size is one mistake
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
