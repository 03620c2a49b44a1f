"""Fixtures for the core's tests and every pack's."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmark files and large cases, which the project does not ship."""
    folder = Path(os.environ.get("VMI_SHARED", Path(__file__).parent.parent / "shared"))
    if not (folder / "benchmarks").is_dir():
        reason = f"no benchmark data in {folder}; set VMI_SHARED to its folder"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder
