"""Keeps the plans that cost less than a published value, so that others can verify them."""

import json

import harness

FOLDER = harness.ROOT / "benchmarks" / "records"


def keep(bench, name, run, published):
    kept = FOLDER / f"{name}.json"
    to_beat = json.loads(kept.read_bytes())["cost"]["total"] if kept.exists() else published
    rounding = max(0.015, 5e-6 * published)  # published costs have cents, or only six digits
    if not bench.quick and run.cost < min(to_beat, published - rounding):
        kept.write_bytes((run.folder / "plan.json").read_bytes())
