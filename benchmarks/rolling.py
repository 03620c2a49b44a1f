"""What the closing-stock rule is worth over weeks of replanning. By effort; a few minutes."""

from statistics import mean

import harness

import vmi

bench = harness.Bench(harness.ROOT / "docs" / "rolling.md")
SEEDS, PERIODS, ITERATIONS = (range(1, 2), 7, 100) if bench.quick else (range(1, 4), 42, 1000)
CADENCES = {"7 days, all carried out": (7, 7), "3 days, 1 carried out": (3, 1)}
RULES = (None, 1, 2, 4, "opening")


def row(cadence: str, rule: float | str | None) -> list[object]:
    window, step = CADENCES[cadence]
    runs = [
        vmi.roll(
            vmi.generate("tanks", seed=seed, options={"customers": 30}),
            periods=PERIODS,
            window=window,
            step=step,
            noise=0.2,
            closing_stock=rule,
            iterations=ITERATIONS,
            seed=seed,
            workers=1,
        )
        for seed in SEEDS
    ]
    volume = sum(run.volume for run in runs)
    return [
        cadence,
        "none" if rule is None else f"`{rule}`",
        round(mean(run.cost.total for run in runs)),
        1000 * sum(run.cost.total for run in runs) / volume,
        round(volume / sum(run.distance for run in runs)),
        f"{mean(run.fill_rate for run in runs):.2%}",
        f"{mean(len(run.stockouts) for run in runs):.1f}",
        sum(window.outcome != "planned" for run in runs for window in run.windows),
    ]


header = [
    "Window",
    "Rule",
    "Cost",
    "Cost per 1,000 L",
    "L per km",
    "Fill rate",
    "Stockouts",
    "Windows eased",
]
rows = [row(cadence, rule) for cadence in CADENCES for rule in RULES]
bench.publish("closing-stock", harness.table(header, rows))
