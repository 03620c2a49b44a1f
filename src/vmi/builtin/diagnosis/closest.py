"""Pointers from the rules that the closest plan breaks. They prove nothing."""

from __future__ import annotations

from vmi.checking import Violation
from vmi.results import Cause

_MOST_RULES = 4
_REMEDIES = {
    "no_road": "Fill in the missing road",
    "delivery_period": "Allow deliveries in that period",
    "fleet_size": "Add a vehicle",
    "trips": "Raise max_trips, or add a vehicle",
    "time_window": "Widen the window, or add a vehicle",
    "duration": "Raise max_duration, or add a vehicle",
    "vehicle_capacity": "Add a vehicle, or make one larger",
    "min_drop": "Lower min_drop",
    "split_delivery": "Allow split_deliveries",
    "full_truckload": "Let the customer take part loads",
    "pattern": "Give the customer another pattern",
    "stockout": "Allow a shortage with backorder_cost or lost_sale_cost, or add a vehicle",
    "depot_stock": "Add to the depot's stock, receipts or production",
    "storage": "Add storage there",
    "production": "Add production capacity",
}


def pointers(violations: tuple[Violation, ...], may_exist: bool) -> list[Cause]:
    """The worst breach of each of the rules that are broken most often."""
    by_code: dict[str, list[Violation]] = {}
    for violation in violations:
        by_code.setdefault(violation.code, []).append(violation)
    causes = []
    for same in sorted(by_code.values(), key=len, reverse=True)[:_MOST_RULES]:
        worst = max(same, key=lambda violation: violation.amount)
        more = f" It breaks this rule {len(same)} times." * (len(same) > 1)
        remedy = _REMEDIES.get(worst.code, "Loosen that rule")
        if may_exist:
            remedy = f"A plan may exist: try more time. Or {remedy[0].lower()}{remedy[1:]}"
        causes.append(
            Cause(
                code=worst.code,
                message=f"The closest plan found fails here: {worst.message}{more}",
                remedy=f"{remedy}.",
                proved=False,
                amount=worst.amount,
                period=worst.period,
                site=worst.site,
                product=worst.product,
                vehicle=worst.vehicle,
            )
        )
    return causes
