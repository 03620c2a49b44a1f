"""The manual builds in strict mode, with what lies outside `docs`."""

import importlib
import subprocess
import sys

import pytest

from by_hand import ROOT


def test_the_site_builds_with_the_readmes_and_every_public_name(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr

    for readme in ROOT.glob("plugins/*/README.md"):
        assert (tmp_path / "repository" / readme.parent.relative_to(ROOT) / "index.html").exists()

    pages = "".join(page.read_text(encoding="utf-8") for page in tmp_path.glob("api/*.html"))
    for module in ("vmi", "vmi.plugin", "vmi.mip", "vmi.testing"):
        names = importlib.import_module(module).__all__
        assert [name for name in names if f'id="{module}.{name}"' not in pages] == []
    assert "The space of one unit" in pages
