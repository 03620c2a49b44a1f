"""Multi-depot and site-dependent routing files, in PyVRP's dialect of VRPLIB."""

from collections import Counter
from typing import Any, NamedTuple

from vmi.formats.dialects.lines import COUNT, GOODS, Line, Lines, goods
from vmi.formats.dialects.vrplib_sections import HEADERS, Sections
from vmi.model.catalogue import Horizon, Pattern, Vehicle
from vmi.model.kinds import AMOUNT, SIGNED, Number
from vmi.model.network import Customer, CustomerStock, Depot, Network
from vmi.model.problem import Problem

_VISIT = Pattern(id="visit", periods=[1])


class _Kind(NamedTuple):
    """What vehicles of one type share. `clients` is None if they may serve all."""

    depot: int
    capacity: float | None
    clients: frozenset[int] | None


def recognises(lines: list[Line]) -> bool:
    return bool(lines) and lines[0].text.partition(":")[0].strip() in HEADERS


def read(lines: Lines, name: str | None) -> Problem:
    file = Sections(lines)
    if "EDGE_WEIGHT_TYPE" in file and file.head("EDGE_WEIGHT_TYPE").text != "EUC_2D":
        file.head("EDGE_WEIGHT_TYPE").fail("only EUC_2D distances can be read.")
    size = file.head("DIMENSION").values(DIMENSION=Number(1, whole=True))[0]
    file.head("DIMENSION").check_size(sites=size)
    sites, demands = _sites(file, size), _demands(file, size)
    node = Number(1, size, whole=True)
    rows = [line for line in file.rows("DEPOT_SECTION") if line.fields != ["-1"]]
    depots = list(dict.fromkeys(line.values(depot=node)[0] for line in rows)) or [1]
    fleet = _fleet(file, depots, node)
    file.head("DIMENSION").check_size(sites=size, vehicles=len(fleet))
    ids = {kind: f"truck-{n}" if len(fleet) > 1 else "truck" for n, kind in enumerate(fleet, 1)}
    customers = [_customer(n, sites[n], demands[n], ids) for n in sites if n not in depots]
    duration = file.number("VEHICLES_MAX_DURATION", AMOUNT)
    return Problem(
        name=file.head("NAME").text if "NAME" in file else name,
        horizon=Horizon(periods=1),
        products=[goods(demands.values())],
        patterns=[_VISIT] if any(customer.patterns for customer in customers) else [],
        network=Network(depots=[Depot(**sites[n]) for n in depots], customers=customers),
        vehicles=[
            Vehicle(
                id=ids[kind],
                depot=str(kind.depot),
                count=count,
                capacity=kind.capacity,
                max_duration=duration,
            )
            for kind, count in fleet.items()
        ],
    )


def _sites(file: Sections, size: int) -> dict[int, dict[str, Any]]:
    file.head("NODE_COORD_SECTION")
    sites: dict[int, dict[str, Any]] = {}
    for node, line in file.table("NODE_COORD_SECTION", size).items():
        _, x, y = line.values(node=COUNT, x=SIGNED, y=SIGNED)
        sites[node] = {"id": str(node), "x": x, "y": y}
    for node, line in file.table("SERVICE_TIME_SECTION", size).items():
        sites[node]["service_time"] = line.values(node=COUNT, service_time=AMOUNT)[1]
    for node, line in file.table("TIME_WINDOW_SECTION", size).items():
        _, opens, closes = line.values(node=COUNT, earliest=AMOUNT, latest=AMOUNT)
        if opens > closes:
            line.fail("the window opens after it closes. Swap the two times.")
        sites[node]["window"] = opens, closes
    return sites


def _demands(file: Sections, size: int) -> dict[int, float]:
    file.head("DEMAND_SECTION")
    table = file.table("DEMAND_SECTION", size)
    return {node: line.values(node=COUNT, demand=AMOUNT)[1] for node, line in table.items()}


def _fleet(file: Sections, depots: list[int], node: Number) -> dict[_Kind, int | None]:
    """How many vehicles there are of each kind; None for no limit."""
    usual = _Kind(depots[0], file.number("CAPACITY", AMOUNT), None)
    keys = ("VEHICLES_DEPOT_SECTION", "CAPACITY_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION")
    if len(depots) > 1:
        file.head(keys[0])
    if not any(key in file for key in keys):
        return {usual: file.number("VEHICLES", COUNT)}
    count = file.head("VEHICLES").values(VEHICLES=COUNT)[0]
    bases, capacities, clients = (file.table(key, count) for key in keys)
    kinds = []
    for vehicle in range(1, count + 1):
        kind = usual
        if line := bases.get(vehicle):
            kind = kind._replace(depot=line.values(vehicle=COUNT, depot=node)[1])
            if kind.depot not in depots:
                line.fail(f"node {kind.depot} is not a depot. List it in DEPOT_SECTION.")
        if line := capacities.get(vehicle):
            kind = kind._replace(capacity=line.values(vehicle=COUNT, capacity=AMOUNT)[1])
        if line := clients.get(vehicle):
            listed = (line.value(i, "client", node) for i in range(1, len(line.fields)))
            kind = kind._replace(clients=frozenset(listed))
        kinds.append(kind)
    return dict(Counter(kinds))


def _customer(node: int, site: dict[str, Any], demand: float, ids: dict[_Kind, str]) -> Customer:
    allowed = [id for kind, id in ids.items() if kind.clients is None or node in kind.clients]
    return Customer(
        **site,
        stock={GOODS: CustomerStock(demand=demand)},
        vehicles=allowed if len(allowed) < len(ids) else None,
        # These sets visit every customer, even one that wants nothing.
        patterns=None if demand else {_VISIT.id: 0},
    )
