"""The cost shares of section 7.4."""

import vmi


def cost_shares(problem: vmi.Problem, plan: vmi.Plan) -> dict[str, float]:
    """The parts of any plan's cost, in per cent. They add up to 100, unless it costs nothing.

    `production_share` is for setups and units made, `inventory_share` for holding,
    `transport_share` for travel and vehicles, and `other_share` for shortages and patterns.
    """
    cost = vmi.check(problem, plan).cost
    parts = {
        "production_share": cost.production,
        "inventory_share": cost.holding,
        "transport_share": cost.travel + cost.vehicles,
        "other_share": cost.shortage + cost.patterns,
    }
    return {name: 100 * part / (cost.total or 1) for name, part in parts.items()}
