"""`auto` on large DIMACS instances, beside the published solvers. About ten minutes."""

from statistics import fmean

import harness
import records
import samples

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
paths = samples.dimacs_large()
best, winner, hgs = (
    harness.best_known(paths[0].parent, column)
    for column in ("best_known", "dimacs_winner", "hgs_mean")
)
done = bench.run({p.stem: harness.Job(p, time_limit=60, workers=harness.CORES) for p in paths})
rows = [
    [name, best[name], run.shown]
    + [harness.gap(cost, best[name]) for cost in (run.cost, winner[name], hgs[name])]
    for name, run in done.items()
]
rows.append(["Mean", "", "", *(fmean(row[column] for row in rows) for column in (3, 4, 5))])
header = ["Instance", "Best known", "`auto`, 60 s", "Gap %", "Challenge winner %", "HGS-IRP %"]
bench.publish("dimacs", harness.table(header, rows))

for name, run in done.items():
    records.keep(bench, name, run, best[name])
