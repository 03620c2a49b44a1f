"""`auto` on thousands of tanks, against the targets for time, memory and cost. Takes 35 minutes."""

import math

import harness

import vmi

FIRST_PLAN_SECONDS, MOST_GAP = 15, 2.0
# Customers, seconds, and MiB. The second is the reference for the first one's cost.
RUNS = {
    "target": (5_000, 120, 2_048),
    "reference": (5_000, 1_200, None),
    "huge": (20_000, 600, 4_096),
}


def first_plan_seconds(done: harness.Outcome) -> float:
    """Until the end of the first step with a feasible plan; reading and diagnosis count too."""
    costs = [record["cost"] for record in done.stages]
    first = next((number for number, cost in enumerate(costs) if cost is not None), None)
    if first is None:
        return math.nan
    return done.seconds - sum(record["seconds"] for record in done.stages[first + 1 :])


def main() -> None:
    bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
    sizes = {name: run[0] // (5 if bench.quick else 1) for name, run in RUNS.items()}
    problems = {
        size: vmi.generate("tanks", options={"customers": size, "periods": 14})
        for size in set(sizes.values())
    }
    outcomes = bench.run(
        {
            name: harness.Job(problems[sizes[name]], time_limit=limit, workers=harness.CORES)
            for name, (_, limit, _) in RUNS.items()
        }
    )
    rows = []
    for name, (_, limit, memory) in RUNS.items():
        done, first = outcomes[name], first_plan_seconds(outcomes[name])
        in_limits = done.feasible and done.seconds <= 1.1 * limit + 2
        met = None if memory is None else in_limits and done.memory <= memory
        gap = None
        if name == "target":
            gap = harness.gap(done.cost, outcomes["reference"].cost)
            met = met and first <= FIRST_PLAN_SECONDS and gap <= MOST_GAP
        figures = [done.seconds, first, round(done.memory, 0), done.shown, gap, met]
        rows.append([f"{sizes[name]:,}", f"{limit:,}", *figures])
    header = ["Customers", "Limit, s", "Took, s", "First plan, s", "Peak MiB", "Cost"]
    bench.publish("scale", harness.table([*header, "Above the long run, %", "Targets met"], rows))


if __name__ == "__main__":
    main()
