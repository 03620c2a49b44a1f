"""Input past a stated limit is refused with that limit, before the work that it would make."""

import io
import itertools
import json
import tracemalloc

import numpy as np
import pytest
from dialect_samples import SAMPLES

import vmi
from by_hand import MILK, mistakes, shops
from vmi.formats.text import MIB, read_content
from vmi.model.sizes import size_fault
from vmi.pipeline.options import options_of
from vmi.pipeline.registry import Registry

DEPOT = vmi.Depot(id="d", x=0, y=0)
PRODUCTS = [{"id": f"p{n}"} for n in range(700)]


class Endless(io.RawIOBase):
    def read(self, size):
        return b" " * size


def refusal(call, *arguments, **keywords):
    (mistake,) = mistakes(lambda: call(*arguments, **keywords))
    return str(mistake)


def as_file(data):
    return io.BytesIO(json.dumps(data).encode())


def peak_mib(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / MIB
    finally:
        tracemalloc.stop()


def test_real_use_is_ten_times_within_the_limits():
    assert size_fault(sites=20_000, periods=14, products=10, vehicles=100) is None
    assert size_fault(sites=200_000, periods=14) is None
    assert size_fault(sites=100, periods=28, products=5_000) is None


# The items are all wrong, so one mistake alone shows that none of them was read.
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"network.customers": [0] * 200_000}, "200,001 sites pass the limit of 200,000"),
        ({"horizon.periods": 10_001}, "at most 10000"),
        ({"horizon.periods": 10_000, "products": [0] * 700}, "21,000,000 cells"),
        ({"horizon.lookahead": 9_997, "zones": [0] * 700}, "700 zones × 10,000 periods"),
        ({"network.customers": [0] * 9_999, "vehicles": [0] * 2_001}, "2,001 vehicle types"),
        ({"patterns": [0] * 100_001}, "patterns: this list passes the limit of 100,000"),
        ({f"{MILK}.demand": [""] * 20_001}, 'demand: customer "north": this list passes'),
        ({"network.travel": {"distances": [0] * 10_001}}, "distances: this list passes"),
        ({"network.travel": {"durations": [[""] * 10_001]}}, "limit of 10,000"),
    ],
)
def test_a_problem_past_a_limit(changes, words):
    data = shops(changes)
    assert words in refusal(vmi.read_problem, as_file(data))
    assert words in refusal(vmi.Problem, **{k: v for k, v in data.items() if k != "format"})


def test_constructors_count_arrays_and_iterators():
    matrix = np.broadcast_to(1.0, (20_000, 20_000))
    assert "10,000" in refusal(vmi.Travel, distances=matrix)
    assert "200,000" in refusal(vmi.Network, depots=itertools.repeat(DEPOT))
    assert "20,000" in refusal(vmi.CustomerStock, demand=itertools.count())
    assert "two times" in refusal(vmi.Depot, id="d", window=itertools.count())
    assert "2,000,000" in refusal(vmi.Plan, routes=itertools.count())
    network = vmi.Network(depots=[vmi.Depot(id=id, x=0, y=0) for id in "abc"])
    parts = {"horizon": {"periods": 10_000}, "network": network, "vehicles": []}
    assert "cells" in refusal(vmi.Problem, products=iter(PRODUCTS), **parts)


@pytest.mark.parametrize("read", [vmi.read_problem, vmi.read_plan])
def test_a_file_past_a_limit(tmp_path, read):
    with (file := tmp_path / "huge.json").open("wb") as huge:
        huge.truncate(512 * MIB + 1)
    assert "512 MiB" in refusal(read, file)
    assert peak_mib(lambda: refusal(read, file)) < 1
    assert "nested too deeply" in refusal(read, io.StringIO("[" * 300 + "]" * 300))
    assert "nested too deeply" in refusal(read, io.StringIO('{"a":' * 1_000_000))
    assert "5,000,000 objects" in refusal(read, io.StringIO("[" + "[]," * 5_000_000))


def test_an_endless_stream_is_not_held_in_memory(monkeypatch):
    monkeypatch.setattr("vmi.formats.text._LARGEST_IN_MEMORY", MIB)
    assert "32 MiB" in refusal(read_content, Endless(), 32 * MIB)
    assert peak_mib(lambda: refusal(read_content, Endless(), 32 * MIB)) < 16
    text = "é\r\n" * MIB
    assert read_content(io.StringIO(text, newline="")) == text
    assert read_content(io.BytesIO(text.encode())) == text.encode()


def test_reading_stops_when_more_mistakes_would_tell_nothing():
    found = mistakes(vmi.read_plan, {"routes": [0] * 1_000_000})
    assert len(found) == 10_001 and "reading stopped" in found[-1].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("200001 3 10 1\n", "200,001 sites"),
        ("5000 5000 10 1\n", "25,000,000 cells"),
        ("1 1 200000 1\n0 10\n", "200,001 sites"),
        ("Type 1\nn 4999\nl 5000\nu 1\nf 1\nC 1\nQ 1\nk 1\n", "25,000,000 cells"),
        ("NAME: a\nDIMENSION: 200001\nEOF\n", "200,001 sites"),
    ],
)
def test_a_benchmark_file_is_refused_by_its_header(text, words):
    assert words in refusal(vmi.read_problem, io.StringIO(text))


@pytest.mark.parametrize("padding", [("1\n", 250_001), ("1 ", 8 * MIB)])
def test_a_benchmark_file_past_a_limit(padding):
    text = next(iter(SAMPLES.values())) + padding[0] * padding[1]
    assert "16 MiB or 250,000 lines" in refusal(vmi.read_problem, io.StringIO(text))


def test_generators_refuse_before_they_generate():
    assert "cells" in refusal(vmi.generate, "tanks", options={"customers": 99_999, "periods": 300})
    assert "199999" in refusal(vmi.generate, "tanks", options={"customers": 200_000})
    most = {
        family: {name: o.maximum for name, o in options_of(generator.options).items()}
        for family, generator in Registry().generators.items()
    }
    for family, sites in [("grocery", "stores"), ("production", "customers")]:
        sizes = {name: most[family][name] for name in ("periods", "products")}
        assert size_fault(sites=most[family][sites] + 1, **sizes) is None
