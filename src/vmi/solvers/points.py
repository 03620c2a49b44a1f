"""Sites as points, in a space where straight lines resemble the roads."""

import numpy as np
from numpy.typing import NDArray

from vmi.model.roads import Floats, Roads

_DIMENSIONS = 4
_LANDMARKS = 300


def points_of(roads: Roads, sites: NDArray[np.intp]) -> Floats:
    """A point for each site: by its coordinates, or by the distance matrix if any has none."""
    if roads.coordinates is None:
        return _embed(roads, sites)
    return on_unit_sphere(roads.coordinates[sites]) if roads.on_globe else roads.coordinates[sites]


def on_unit_sphere(places: Floats) -> Floats:
    """Rows of latitude and longitude as rows of x, y and z."""
    lat, lon = np.radians(places).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _embed(roads: Roads, sites: NDArray[np.intp]) -> Floats:
    """Points whose distances resemble the matrix: classical scaling, on a sample of landmarks."""
    marks = np.unique(np.linspace(0, len(sites) - 1, _LANDMARKS).astype(np.intp))
    ways = np.stack(
        [roads.distance(sites[:, None], sites[marks]), roads.distance(sites[marks], sites[:, None])]
    )
    far = 2 * ways[np.isfinite(ways)].max() or 1
    squares = np.minimum(ways, far).mean(axis=0) ** 2
    squares -= squares[marks].mean(axis=0)
    products = (squares.mean(axis=1, keepdims=True) - squares) / 2
    values, vectors = np.linalg.eigh(products[marks])
    values, vectors = values[-_DIMENSIONS:], vectors[:, -_DIMENSIONS:]
    weights = np.where(values > 1e-9 * values[-1], np.maximum(values, 1e-300) ** -0.5, 0)
    points: Floats = products @ vectors * weights
    return points
