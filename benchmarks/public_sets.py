"""`auto` on samples of the other public sets, at its default ten seconds. About five minutes."""

import math
from statistics import fmean

import harness
import samples

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
sets = {
    "DIMACS small": samples.dimacs_small(),
    "`production`, 14 customers": samples.spread("production", 4, "A_014*"),
    "`periodic`": samples.spread("periodic", 4),
    "`periodic-windows`": samples.spread("periodic-windows", 3),
    "`site-dependent`": samples.spread("site-dependent", 3),
    "`multi-depot`": samples.spread("multi-depot", 2),
}
done = bench.run({p: harness.Job(p, workers=harness.CORES) for ps in sets.values() for p in ps})
rows = []
for name, paths in sets.items():
    folder = paths[0].parent
    listed = harness.best_known(folder) if (folder / "best_known.csv").exists() else {}
    gaps = [harness.gap(done[p].cost, listed[p.stem]) for p in paths if p.stem in listed]
    feasible = f"{sum(done[path].feasible for path in paths)} of {len(paths)}"
    rows.append([name, feasible, fmean(gaps or [math.nan]), max(gaps or [math.nan])])
bench.publish("sets", harness.table(["Set", "Feasible", "Mean gap %", "Worst gap %"], rows))
