"""Where each site stands on the map."""

from typing import Literal

import numpy as np

from vmi.model.problem import Problem
from vmi.model.roads import EARTH_RADIUS_KM, Floats, Roads

Layout = Literal["globe", "plane", "sketch"]

_MOST_LANDMARKS = 40


def positions(problem: Problem) -> tuple[Layout, Floats]:
    """`[site, 2]`, east and north, and where they come from. On the globe they are kilometres."""
    roads = problem.arrays.roads
    if roads.coordinates is None:
        return "sketch", _from_distances(roads, len(problem.arrays.sites))
    if roads.on_globe:
        return "globe", _flattened(roads.coordinates)
    return "plane", roads.coordinates


def _flattened(degrees: Floats) -> Floats:
    """An equirectangular projection about the sites, which may straddle the date line."""
    north = np.radians(degrees[:, 0])
    east = np.radians((degrees[:, 1] - degrees[0, 1] + 180) % 360 - 180)
    middle = (north.min() + north.max()) / 2
    radians: Floats = np.column_stack([east * np.cos(middle), north - middle])
    return EARTH_RADIUS_KM * radians


def _from_distances(roads: Roads, count: int) -> Floats:
    """Points about as far apart as the roads say, by landmark multidimensional scaling."""
    landmarks = np.linspace(0, count - 1, min(count, _MOST_LANDMARKS)).astype(np.intp)
    a, b = landmarks[:, None], np.arange(count)
    lengths = np.minimum(roads.distance(a, b), roads.distance(b, a))
    for row, site in enumerate(landmarks):  # a missing road is as long as the way round
        around = lengths[:, [site]] + lengths[row]
        lengths = np.minimum(lengths, around)
    lengths[np.isinf(lengths)] = 1.5 * lengths[np.isfinite(lengths)].max() or 1
    squares = lengths**2
    centred = squares - squares[:, landmarks].mean(axis=1, keepdims=True)
    among = centred[:, landmarks]
    values, vectors = np.linalg.eigh(-(among - among.mean(axis=0)) / 2)
    points = np.zeros((count, 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1] > 0:
            points[:, axis] = -(vector @ centred) / (2 * np.sqrt(value))
    return points
