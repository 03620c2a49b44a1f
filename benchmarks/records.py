"""Keeps the plans that cost less than a published value, so that others can verify them."""

import json

import harness

FOLDER = harness.ROOT / "benchmarks" / "records"


def keep(bench, name, run, published):
    kept = FOLDER / f"{name}.json"
    to_beat = json.loads(kept.read_bytes())["cost"]["total"] if kept.exists() else published
    # Published costs are rounded to cents.
    if not bench.quick and run.cost < min(to_beat, published - 0.015):
        kept.write_bytes((run.folder / "plan.json").read_bytes())
