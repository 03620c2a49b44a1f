import shutil

import pytest

import vmi
from by_hand import ROOT


@pytest.fixture(scope="session")
def files_that_pages_assume(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(ROOT / "examples", folder / "examples")
    for name in ("week.json", "monday.json", "tuesday.json"):
        shutil.copy(ROOT / "examples" / "fuel-tanks.json", folder / name)
    problem = vmi.read_problem(folder / "week.json")
    result = vmi.solve(problem, improvement="joint-search", iterations=50, workers=1)
    vmi.write_plan(result, folder / "plan.json")
    return folder


@pytest.fixture
def reader_s_folder(files_that_pages_assume, tmp_path, monkeypatch):
    """A working folder with the examples, and the problems and plan that pages take as given."""
    shutil.copytree(files_that_pages_assume, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
