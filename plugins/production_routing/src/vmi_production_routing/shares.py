"""The cost shares of section 7.4."""

import vmi


def cost_shares(problem: vmi.Problem, plan: vmi.Plan) -> dict[str, float]:
    """Production, holding, and travel with vehicles, each in per cent of any plan's cost.

    The keys are `production_percent`, `holding_percent` and `transport_percent`. Shortages and
    patterns make up any rest.
    """
    cost = vmi.check(problem, plan).cost
    parts = {
        "production_percent": cost.production,
        "holding_percent": cost.holding,
        "transport_percent": cost.travel + cost.vehicles,
    }
    return {name: 100 * part / (cost.total or 1) for name, part in parts.items()}
