"""How large a problem may be. Sizes are checked before the work that they would make."""

import math
from collections.abc import Mapping, Sized

from vmi.model.kinds import Place, is_list

MOST_PERIODS = 10_000
MOST_SITES = 200_000
MOST_MATRIX_SITES = 10_000
MOST_KINDS = 100_000  # of products, zones, patterns and vehicle types, each
MOST_ITEMS = 2_000_000  # in any other list
MOST_CELLS = 20_000_000


def size_fault(
    *, sites: int, periods: int = 1, products: int = 1, zones: int = 0, vehicles: int = 1
) -> str | None:
    """Which limit a problem of these sizes would pass, if any."""
    if sites > MOST_SITES:
        return f"{sites:,} sites pass the limit of {MOST_SITES:,}. Split the problem by region."
    # Solvers hold each of these tables in full, however little of it the problem lists.
    tables = (
        {"sites": sites, "products": max(products, 1), "periods": periods},
        {"sites": sites, "zones": zones, "periods": periods},
        {"zones": zones, "products": products},
        {"vehicle types": vehicles, "sites": sites},
        {"vehicle types": vehicles, "products": products},
        {"vehicle types": vehicles, "zones": zones},
        {"vehicle types": vehicles, "periods": periods},
    )
    for table in tables:
        if (cells := math.prod(table.values())) > MOST_CELLS:
            factors = " × ".join(f"{count:,} {name}" for name, count in table.items())
            return (
                f"{factors} make {cells:,} cells, past the limit of {MOST_CELLS:,}. "
                "Split the problem, or plan fewer periods."
            )
    return None


def check_network_size(network: object, place: Place) -> None:
    """Refuse a network, or the unread data of one, with too many sites."""
    if fault := size_fault(sites=_sites(network)):
        place.key("customers").refuse(fault)


def check_problem_size(problem: object, place: Place) -> None:
    """Refuse a problem, or the unread data of one, that is too large."""
    network, horizon = _part(problem, "network"), _part(problem, "horizon")
    check_network_size(network, place.key("network"))
    spans = _part(horizon, "periods"), _part(horizon, "lookahead")
    # A span that is wrong in itself gets a mistake of its own.
    periods = sum(int(n) for n in spans if isinstance(n, int | float) and 0 <= n <= MOST_PERIODS)
    counts = {name: _count(problem, name) for name in ("products", "zones", "vehicles")}
    if fault := size_fault(sites=_sites(network), periods=periods, **counts):
        place.refuse(fault)


def _sites(network: object) -> int:
    return _count(network, "depots") + _count(network, "customers")


def _count(owner: object, name: str) -> int:
    items = _part(owner, name)
    return len(items) if is_list(items) and isinstance(items, Sized) else 0


def _part(owner: object, name: str) -> object:
    return owner.get(name) if isinstance(owner, Mapping) else getattr(owner, name, None)
