"""Fills one trip, a stop at a time, by the thesis's criteria f1 and f2."""

import attrs
import numpy as np

from vmi_many_products.arrays import TINY, Flags, Floats, Ints
from vmi_many_products.options import InsertionOptions
from vmi_many_products.routing.backlog import Backlog, Piece
from vmi_many_products.routing.transport import Clock, Transport


@attrs.define
class OpenTrip:
    """A trip that may take more stops, with its vehicle's clock before and after it."""

    transport: Transport
    vehicle: int
    before: Clock
    after: Clock
    stops: list[Piece]

    @property
    def path(self) -> Ints:
        depot = self.transport.arrays.vehicles.depot[self.vehicle]
        return np.array([depot, *(stop.site for stop in self.stops), depot])

    @property
    def cost(self) -> float:
        path = self.path
        return float(self.transport.costs[self.vehicle][path[:-1], path[1:]].sum())

    def fill(self, backlog: Backlog, options: InsertionOptions, packing: bool) -> None:
        """Insert stops until none fits. `packing` puts a full vehicle before a short route."""
        while self.insert(backlog, options, packing):
            pass

    def insert(self, backlog: Backlog, options: InsertionOptions, packing: bool = False) -> bool:
        """Add the best stop with which the trip meets every window and limit, if there is one."""
        if backlog.alone[self.stops[0].job]:
            return False
        room = self.transport.room[self.vehicle] - sum(stop.load for stop in self.stops)
        jobs = self._candidates(backlog, room)
        if not jobs.size:
            return False
        profit, in_time = self._profits(backlog.site[jobs], options)
        if packing:
            order = np.lexsort((-profit.ravel(), -backlog.load[jobs, 0].repeat(profit.shape[1])))
        else:
            order = np.argsort(-profit, axis=None, kind="stable")
            in_time &= self._pays(backlog, jobs, room[0])
        for cell in order[in_time.ravel()[order]].tolist():
            row, position = divmod(cell, profit.shape[1])
            piece = backlog.piece(int(jobs[row]), self.vehicle, room)
            if piece and self._try(piece, position):
                backlog.remove(piece)
                return True
        return False

    def _candidates(self, backlog: Backlog, room: Floats) -> Ints:
        fits = backlog.waiting & backlog.suits[:, self.vehicle] & ~backlog.alone
        if not backlog.may_split or room[0] <= TINY:
            fits &= (backlog.load <= room + TINY).all(axis=1)
        for stop in self.stops:
            fits &= backlog.site != stop.site
        return np.flatnonzero(fits)

    def _try(self, piece: Piece, position: int) -> bool:
        stops = [*self.stops[:position], piece, *self.stops[position:]]
        sites, units = [stop.site for stop in stops], [stop.units for stop in stops]
        if after := self.transport.drive(self.vehicle, self.before, sites, units):
            self.stops, self.after = stops, after
        return after is not None

    def _profits(self, sites: Ints, options: InsertionOptions) -> tuple[Floats, Flags]:
        """By `[site, position]`: f2, and whether the windows leave a chance of inserting there."""
        transport, path, new = self.transport, self.path, sites[:, None]
        minutes, opens = transport.minutes, transport.arrays.sites.opens
        before, after = path[:-1], path[1:]
        leaves, begins, latest = self._times(path)
        there, onward = minutes[before, new], minutes[new, after]
        served = np.maximum(leaves + there, opens[new]) + transport.arrays.sites.service_time[new]
        pushed = np.maximum(served + onward, opens[after])
        detour = there + onward - options.leg_weight * minutes[before, after]
        f1 = options.detour_weight * detour + (1 - options.detour_weight) * (pushed - begins)
        in_time = (leaves + there <= transport.closes[new] + TINY) & (pushed <= latest + TINY)
        driving = minutes[before, after].sum() + there + onward - minutes[before, after]
        in_time &= driving <= transport.arrays.vehicles.max_duration[self.vehicle] + TINY
        return options.depot_weight * minutes[path[0], new] - f1, in_time

    def _times(self, path: Ints) -> tuple[Floats, Floats, Floats]:
        """By leg: when it is begun, and the earliest and latest start of service at its end."""
        transport = self.transport
        units = [stop.units for stop in self.stops]
        service = [
            transport.service(*at) for at in zip(path[:-1], [sum(units), *units], strict=True)
        ]
        legs = transport.minutes[path[:-1], path[1:]]
        leaves, begins, latest = (
            np.empty(len(legs)),
            np.empty(len(legs)),
            transport.closes[path[1:]],
        )
        now = self.before.now
        for leg, site in enumerate(path[1:]):
            leaves[leg] = now + service[leg]
            begins[leg] = now = max(leaves[leg] + legs[leg], transport.arrays.sites.opens[site])
        for leg in range(len(legs) - 1, 0, -1):
            latest[leg - 1] = min(latest[leg - 1], latest[leg] - legs[leg] - service[leg])
        return leaves, begins, latest

    def _pays(self, backlog: Backlog, jobs: Ints, space: float) -> Flags:
        """By `[job, position]`: whether the detour costs less than the driving that it saves."""
        transport, path, new = self.transport, self.path, backlog.site[jobs, None]
        costs, capacity = transport.costs[self.vehicle], transport.room[self.vehicle, 0]
        detour = costs[path[:-1], new] + costs[new, path[1:]] - costs[path[:-1], path[1:]]
        saved = transport.round_trips[self.vehicle, backlog.customer[jobs]]
        in_part = backlog.load[jobs, 0] > space + TINY
        if in_part.any():
            saved[in_part] *= space / capacity
        pays: Flags = detour <= saved[:, None] + TINY
        return pays
