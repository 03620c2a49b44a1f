"""The cost shares of section 7.4."""

import vmi


def cost_shares(problem: vmi.Problem, plan: vmi.Plan) -> dict[str, float]:
    """Production, holding, and travel with vehicles, each in per cent of the plan's cost."""
    cost = vmi.check(problem, plan).cost
    parts = {
        "production_percent": cost.production,
        "holding_percent": cost.holding,
        "transport_percent": cost.travel + cost.vehicles,
    }
    return {name: 100 * part / (cost.total or 1) for name, part in parts.items()}
