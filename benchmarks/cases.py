"""`auto` on the full-size cases, beside their baseline. About seven minutes."""

import math
from statistics import fmean

import harness

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
folder = harness.shared() / "cases" / "full"
baseline = harness.best_known(folder)
done = bench.run(
    {n: harness.Job(folder / f"{n}.json", time_limit=30, workers=harness.CORES) for n in baseline}
)
changes = {name: harness.gap(run.cost, baseline[name]) for name, run in done.items()}
rows = [
    [
        name,
        baseline[name],
        run.shown,
        changes[name],
        run.lower_bound,
        run.seconds,
        round(run.memory),
    ]
    for name, run in done.items()
]
mean = fmean(change for name, change in changes.items() if not math.isnan(baseline[name]))
header = ["Case", "Two-phase baseline", "`auto`, 30 s", "Change %", "Lower bound", "Seconds", "MiB"]
bench.publish("cases", harness.table(header, [*rows, ["Mean", "", "", mean, "", "", ""]]))
