"""A problem's lists of things with ids: reading, replacing, and removing with every mention."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from vmi.model.catalogue import Named, Pattern, Product, TemperatureZone, Vehicle
from vmi.model.network import Customer, Depot
from vmi.model.problem import Problem
from vmi.model.records import changed

PARTS: Mapping[str, type[Named]] = {
    "customers": Customer,
    "depots": Depot,
    "vehicles": Vehicle,
    "products": Product,
    "patterns": Pattern,
    "zones": TemperatureZone,
}
SITES = ("customers", "depots")


def items_of(problem: Problem, part: str) -> Sequence[Any]:
    items: Sequence[Any] = getattr(problem.network if part in SITES else problem, part)
    return items


def with_items(problem: Problem, part: str, items: Sequence[Any]) -> Problem:
    if part in SITES:
        return changed(problem, network=changed(problem.network, **{part: items}))
    return changed(problem, **{part: items})


def without(problem: Problem, part: str, ids: Collection[str]) -> Problem:
    """A depot takes its vehicles along, a site its roads, and a product its stocks and recipes."""
    if part == "depots":
        based = [v.id for v in problem.vehicles if depot_of(problem, v) in ids]
        problem = without(problem, "vehicles", based)
    if part in SITES:
        problem = _without_roads(problem, ids)
    if part == "products":
        for sites in SITES:
            stocked = [without_stocks(site, ids) for site in items_of(problem, sites)]
            problem = with_items(problem, sites, stocked)
    if part in ("depots", "vehicles", "patterns"):
        customers = problem.network.customers
        customers = [changed(c, **{part: _less(getattr(c, part), ids)}) for c in customers]
        problem = with_items(problem, "customers", customers)
    return with_items(problem, part, [i for i in items_of(problem, part) if i.id not in ids])


def without_stocks(site: Customer | Depot, products: Collection[str]) -> Customer | Depot:
    if isinstance(site, Depot) and (line := site.production):
        site = changed(site, production=changed(line, products=_less(line.products, products)))
    return changed(site, stock=_less(site.stock, products))


def depot_of(problem: Problem, vehicle: Vehicle) -> str | None:
    return vehicle.depot or next((depot.id for depot in problem.network.depots), None)


def _less(mentions: Any, ids: Collection[str]) -> Any:
    if isinstance(mentions, Mapping):
        return {id: value for id, value in mentions.items() if id not in ids}
    return mentions and [id for id in mentions if id not in ids]


def _without_roads(problem: Problem, ids: Collection[str]) -> Problem:
    network, travel = problem.network, problem.network.travel
    order = travel.order or [site.id for site in network.sites]

    def kept(row: Sequence[Any]) -> list[Any]:
        return [item for number, item in enumerate(row) if number not in gone]

    gone = {number for number, id in enumerate(order) if id in ids}
    travel = changed(
        travel,
        order=travel.order and kept(travel.order),
        distances=travel.distances and [kept(row) for row in kept(travel.distances)],
        durations=travel.durations and [kept(row) for row in kept(travel.durations)],
    )
    return changed(problem, network=changed(network, travel=travel))
