"""What the closing-stock rule is worth over weeks of replanning. By effort; a few minutes."""

from collections import Counter
from statistics import mean

import harness

import vmi

bench = harness.Bench(harness.ROOT / "docs" / "rolling.md")
SEEDS, PERIODS, ITERATIONS = (range(1, 2), 7, 100) if bench.quick else (range(1, 4), 42, 1000)
CADENCES = {"7 days, all carried out": (7, 7), "3 days, 1 carried out": (3, 1)}
RULES = (None, 1, 2, "opening")


def most_stops(run: vmi.Rollout) -> int:
    stops = (r.period for r in run.plan.routes for trip in r.trips for _ in trip.stops)
    return max(Counter(stops).values())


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
        f"{mean(run.cost.total for run in runs):,.0f}",
        1000 * sum(run.cost.total for run in runs) / volume,
        round(volume / sum(run.distance for run in runs)),
        f"{mean(run.fill_rate for run in runs):.2%}",
        f"{mean(len(run.stockouts) for run in runs):.1f}",
        f"{mean(map(most_stops, runs)):.1f}",
    ]


header = [
    "Window",
    "Rule",
    "Cost",
    "Cost per 1,000 L",
    "L per km",
    "Fill rate",
    "Stockouts",
    "Most stops in a day",
]
rows = [row(cadence, rule) for cadence in CADENCES for rule in RULES]
bench.publish("closing-stock", harness.table(header, rows))
