"""Measures the tables of the pack's README."""

import sys
from pathlib import Path
from statistics import fmean

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "benchmarks"))
import harness

import vmi

CASES = ("restaurants-60", "restaurants-300")
METHODS = ("three-stage", "order-up-to")
TYPES = ("medium-3zone", "medium-dry", "large-3zone", "large-dry")
CASE_SECONDS, STUDY_SECONDS = 110, 45
MOST_SECONDS, MOST_MEMORY, MOST_GAP = 120, 2048, 10
AS_PRINTED = {"price_travel": False, "peak_weight": 0, "share_orders": False}

PRESENT, PROPOSED = "`order-up-to`", "`three-stage`"
FREE_CHOICE, PLAIN = "`order-up-to`, `vehicle_type=any`", "`three-stage`, models as printed"
# The paper's tables 6 to 11: cost, deliveries a store, and vehicles by type.
PAPER = {
    PRESENT: (9527, 2.50, (32, 0, 20, 0)),
    PROPOSED: (7197.13, 3.09, (5, 18, 0, 6)),
    "medium only": (8575.05, 3.36, (10, 26, 0, 0)),
    "medium three-zone only": (9139.21, 3.47, (39, 0, 0, 0)),
    0: (8649.31, 3.68, (8, 32, 0, 0)),
    75: (8279.79, 3.28, (9, 22, 0, 3)),
    225: (6658.42, 3.24, (7, 9, 3, 9)),
    300: (6449.84, 2.84, (0, 4, 9, 9)),
}


def study_jobs():
    def job(method="three-stage", options=(), **shape):
        problem = vmi.generate("restaurants", seed=1, options=shape)
        return harness.Job(problem, method, STUDY_SECONDS, options=dict(options))

    return {
        PRESENT: job("order-up-to"),
        FREE_CHOICE: job("order-up-to", {"vehicle_type": "any"}),
        PLAIN: job(options=AS_PRINTED),
        PROPOSED: job(),
        "medium only": job(fleet=TYPES[:2]),
        "medium three-zone only": job(fleet=TYPES[:1]),
        **{reached: job(restricted=1 - reached / 300) for reached in (0, 75, 225, 300)},
    }


def cases_table(done, baseline):
    rows, gaps = [], {}
    for method in METHODS:
        for case in CASES:
            run = done[case, method]
            gaps[case, method] = gap = harness.gap(run.cost, baseline[case])
            met = run.feasible and run.seconds <= MOST_SECONDS and run.memory <= MOST_MEMORY
            figures = [run.shown, baseline[case], gap, run.seconds, run.memory, met]
            rows.append([case, f"`{method}`", *figures])
    header = ["Case", "Method", "Cost", "Baseline", "Gap %", "Seconds", "MiB"]
    mean = fmean(gaps[case, "three-stage"] for case in CASES)
    return (
        harness.table([*header, "Checked, in 120 s and 2 GiB"], rows)
        + f"\n\nMean gap of `three-stage`: {harness.cell(mean)}%. "
        + f"At most {MOST_GAP}%: {harness.cell(mean <= MOST_GAP)}."
        + warnings(done, {key: " by ".join(key) for key in gaps})
    )


def study_table(done, heading, labels, reference):
    """Ours beside the paper's; each cost is also given against that of the `reference` row."""
    rows = []
    for key, label in labels.items():
        run = done[key]
        ours = [run.shown, harness.gap(run.cost, done[reference].cost), None, None, None]
        if run.feasible:
            counts = [run.figures.get(f"routes.{name}", 0) for name in TYPES]
            busiest = int(run.figures["routes_in_busiest_period"])
            ours[2:] = [run.figures["stops_per_customer"], fleet(counts), busiest]
        theirs = [None] * 3
        if key in PAPER:
            cost, deliveries, counts = PAPER[key]
            theirs = [harness.gap(cost, PAPER[reference][0]), deliveries, fleet(counts)]
        rows.append([label, *ours, *theirs])
    header = ["Cost", "Change %", "Deliveries", "Vehicles", "Busiest day"]
    header += ["Paper: change %", "Paper: deliveries", "Paper: vehicles"]
    return harness.table([heading, *header], rows) + warnings(done, labels)


def warnings(done, labels):
    """A run that fell back on something simpler must not pass for the method."""
    return "".join(f"\n\n{labels[key]}: {text}" for key in labels for text in done[key].warnings)


def fleet(counts):
    return f"{sum(counts):.0f} ({'/'.join(f'{count:.0f}' for count in counts)})"


def main():
    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    folder = harness.shared() / "cases" / "full"
    jobs = {
        (case, method): harness.Job(folder / f"{case}.json", method, CASE_SECONDS)
        for case in CASES
        for method in METHODS
    }
    done = bench.run(jobs | study_jobs())
    bench.publish("cases", cases_table(done, harness.best_known(folder)))
    methods = {key: key for key in (PRESENT, FREE_CHOICE, PLAIN, PROPOSED)}
    bench.publish("practice", study_table(done, "Method", methods, PRESENT))
    fleets = {PROPOSED: "all four"} | {k: k for k in ("medium only", "medium three-zone only")}
    bench.publish("fleet", study_table(done, "Vehicle types", fleets, PROPOSED))
    access = {0: 0, 75: 75, PROPOSED: 150, 225: 225, 300: 300}
    bench.publish("access", study_table(done, "Stores open to large vehicles", access, PROPOSED))


if __name__ == "__main__":
    main()
