"""`auto` on samples of the other public sets. About eight minutes."""

import math
from statistics import fmean

import harness
import records
import samples

import vmi

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
# The sample, the seconds, and the target for the mean gap.
sets = {
    "DIMACS small": (samples.dimacs_small(), 10, 0.05),
    "`production`, 14 customers": (samples.spread("production", 8, "A_014*"), 10, 0.0),
    "`periodic`": (samples.spread("periodic", 6), 30, 0.7),
}
rows = []
for name, (paths, seconds, target) in sets.items():
    done = bench.run(
        {p.stem: harness.Job(p, time_limit=seconds, workers=harness.CORES) for p in paths}
    )
    listed = harness.best_known(paths[0].parent)
    listed = {stem: listed[stem] for stem in done if not math.isnan(listed.get(stem, math.nan))}
    gaps = [harness.gap(done[stem].cost, cost) for stem, cost in listed.items()]
    feasible = f"{sum(run.feasible for run in done.values())} of {len(paths)}"
    rows.append([name, seconds, feasible, fmean(gaps), max(gaps), target, fmean(gaps) <= target])
    if name == "DIMACS small":  # the other listed costs are not best known values
        for stem, cost in listed.items():
            records.keep(bench, stem, done[stem], cost)
header = ["Set", "Seconds", "Feasible", "Mean gap %", "Worst gap %", "Target %", "Met"]
bench.publish("sets", harness.table(header, rows))

paths = samples.spread("periodic-windows", 3)
done = bench.run({p.stem: harness.Job(p, time_limit=30, workers=harness.CORES) for p in paths})
rows = [[p.stem, len(vmi.read_problem(p).network.customers), done[p.stem].shown] for p in paths]
bench.publish("windows", harness.table(["Instance", "Customers", "`auto`, 30 s"], rows))
