"""`auto` on the full-size cases, beside their baseline and their pack. About twenty minutes."""

import math
from statistics import fmean

import harness

SECONDS = 60
# For each family of cases, the methods of its pack that do best in the pack's own figures.
RIVALS = {
    "bottled-water": ["branch-and-cut"],
    "production": ["ccj-dh"],
    "grocery": ["iterated-local-search", "nested-partitioning"],
    "restaurants": ["three-stage"],
    "foodservice": ["tabu-diversify"],
}

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
folder = harness.shared() / "cases" / "full"
baseline = harness.best_known(folder)
paths = {name: folder / f"{name}.json" for name in baseline}
done = bench.run(
    {n: harness.Job(p, time_limit=SECONDS, workers=harness.CORES) for n, p in paths.items()}
)
rivals = bench.run(
    {
        (name, method): harness.Job(path, method, time_limit=SECONDS)
        for name, path in paths.items()
        for family, methods in RIVALS.items()
        if name.startswith(family)
        for method in methods
    }
)
rows = []
for name, run in done.items():
    costs = [rival.cost for (case, _), rival in rivals.items() if case == name and rival.feasible]
    pack = min(costs, default=math.nan)
    changes = [harness.gap(run.cost, other) for other in (baseline[name], pack)]
    rows.append(
        [
            name,
            run.shown,
            baseline[name],
            changes[0],
            pack,
            changes[1],
            run.lower_bound,
            round(run.memory),
        ]
    )
means = [fmean(row[column] for row in rows if not math.isnan(row[column - 1])) for column in (3, 5)]
header = [
    "Case",
    f"`auto`, {SECONDS} s",
    "Baseline",
    "Change %",
    "Its pack",
    "Change %",
    "Lower bound",
    "MiB",
]
bench.publish(
    "cases", harness.table(header, [*rows, ["Mean", "", "", means[0], "", means[1], "", ""]])
)
