"""Distances and driving times between sites, worked out when they are asked for."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmi.model.network import Network

Floats: TypeAlias = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088


class Roads:
    """Travel between sites, numbered depots first. A missing road is infinitely long and slow.

    Attributes
    ----------
    coordinates
        `[site, 2]` as x, y or lat, lon; None unless every site has them.
    on_globe
        Whether the coordinates are latitudes and longitudes.
    """

    def __init__(self, network: Network) -> None:
        sites, self._travel = network.sites, network.travel
        self._count = len(sites)
        self.on_globe = any(site.lat is not None for site in sites)
        pairs = [(s.lat, s.lon) if self.on_globe else (s.x, s.y) for s in sites]
        points = np.array(pairs, dtype=float)
        self.coordinates: Floats | None = None if np.isnan(points).any() else points
        row_of = {id: row for row, id in enumerate(self._travel.order or [s.id for s in sites])}
        rows = [row_of[site.id] for site in sites]
        self._distances = _in_site_order(self._travel.distances, rows)
        self._durations = _in_site_order(self._travel.durations, rows)

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        """The distances between site numbers; the two arguments broadcast together."""
        a, b = np.asarray(origin, dtype=np.intp), np.asarray(destination, dtype=np.intp)
        length = self._measure(a, b) if self._distances is None else self._distances[a, b]
        if self._durations is None:
            return length
        return np.where(np.isinf(self._durations[a, b]), np.inf, length)

    def duration(self, origin: ArrayLike, destination: ArrayLike) -> Floats:
        """The driving minutes between site numbers; the two arguments broadcast together."""
        a, b = np.asarray(origin, dtype=np.intp), np.asarray(destination, dtype=np.intp)
        length = self.distance(a, b)
        if self._durations is None:
            return 60 * length / self._travel.speed
        return np.where(np.isinf(length), np.inf, self._durations[a, b])

    @functools.cached_property
    def distances(self) -> Floats:
        """The whole `[site, site]` matrix. Prefer `distance` where there are thousands of sites."""
        return read_only(self.distance(*np.ogrid[: self._count, : self._count]))

    @functools.cached_property
    def durations(self) -> Floats:
        """The whole `[site, site]` matrix of driving minutes."""
        return read_only(self.duration(*np.ogrid[: self._count, : self._count]))

    def _measure(self, a: NDArray[np.intp], b: NDArray[np.intp]) -> Floats:
        assert self.coordinates is not None
        u, v = (np.radians(self.coordinates) if self.on_globe else self.coordinates).T
        if self.on_globe:
            across = np.cos(u[a]) * np.cos(u[b]) * np.sin((v[a] - v[b]) / 2) ** 2
            haversine = np.sin((u[a] - u[b]) / 2) ** 2 + across
            straight = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
        else:
            straight = np.hypot(u[a] - u[b], v[a] - v[b])
        length: Floats = straight * self._travel.detour_factor
        if self._travel.rounding == "nearest":
            return np.floor(length + 0.5)
        if self._travel.rounding == "up":
            return np.ceil(length - 1e-9) + 0.0  # 10 × 1.1 is 11, whatever floats say
        return length


def read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def _in_site_order(
    matrix: Sequence[Sequence[float | None]] | None, rows: list[int]
) -> Floats | None:
    if matrix is None:
        return None
    values = np.array(matrix, dtype=float)[np.ix_(rows, rows)]
    values[np.isnan(values)] = np.inf
    np.fill_diagonal(values, 0)
    return values
