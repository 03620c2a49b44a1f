"""Fills a limited room from a list of goods."""

import numpy as np

from vmi_many_products.arrays import TINY, Flags, Floats


def take(wanted: Floats, usage: Floats, room: Floats, whole: Flags) -> Floats:
    """As much of `wanted[item]` as fits in `room[limit]`, first items first.

    One unit of an item uses `usage[limit, item]`. Items marked `whole` are not divided.
    """
    taken, room = np.zeros_like(wanted), np.maximum(room, 0)
    waiting = np.flatnonzero(wanted > TINY)
    while waiting.size:
        used = (usage[:, waiting] * wanted[waiting]).cumsum(axis=1)
        count = int((used <= room[:, None] + TINY).all(axis=0).sum())
        taken[waiting[:count]] = wanted[waiting[:count]]
        if count == waiting.size:
            break
        room = np.maximum(room - used[:, count - 1], 0) if count else room
        item, waiting = waiting[count], waiting[count + 1 :]
        needs = usage[:, item]
        part = (room[needs > 0] / needs[needs > 0]).min()
        taken[item] = np.floor(part + TINY) if whole[item] else part * (part > TINY)
        room = np.maximum(room - needs * taken[item], 0)
        smallest = usage[:, waiting] * np.where(whole[waiting], 1, 100 * TINY)
        waiting = waiting[(smallest <= room[:, None] + TINY).all(axis=0)]
    return taken
