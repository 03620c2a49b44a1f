import contextlib

import pytest

pytest.importorskip("flask", reason="the workbench needs the extra [web]")

from workbench_cases import Bench, dairy, tours


@pytest.fixture
def bench(tmp_path):
    with contextlib.closing(Bench(tmp_path / "workbench.db")) as empty:
        yield empty


@pytest.fixture
def planned(bench):
    """The dairy as problem 1, and as version 1 a tour on days 1 and 3, which costs 244."""
    bench.upload(dairy())
    bench.add(tours(8, 0, 4))
    return bench
