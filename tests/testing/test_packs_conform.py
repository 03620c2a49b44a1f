"""Every installed method and bound passes the conformance check. VMI_SEEDS sets the samples."""

import os

import pytest

from vmi.pipeline.registry import Registry
from vmi.testing import check_conformance

SAMPLES = int(os.environ.get("VMI_SEEDS", "1"))
REGISTRY = Registry()
BRIEF = {"ccj-dh.patience": 1, "reassignment.patience": 0}


@pytest.mark.parametrize("name", REGISTRY.methods)
def test_a_method_conforms(name):
    check_conformance(name, iterations=2, samples=SAMPLES, options=BRIEF)


@pytest.mark.parametrize("name", REGISTRY.stages["bound"])
def test_a_bound_conforms(name):
    check_conformance(REGISTRY.stage("bound", name), iterations=2, samples=SAMPLES)
