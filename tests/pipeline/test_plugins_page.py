"""The examples of docs/plugins.md run as they stand, and the core knows no pack."""

import re
import sys
import types

import vmi
from by_hand import ROOT
from vmi.plugin import Context

PAGE = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
SOURCE = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))


def test_the_examples_run_as_a_script_and_serve_as_a_plugin(monkeypatch):
    module = types.ModuleType("__main__")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "__main__", module)
        exec(compile(SOURCE, "plugins.md", "exec"), vars(module))
    first, *_, last = (stage.cost for stage in module.result.run.stages if stage.cost)
    assert last < first and module.result.warnings == ()
    again = vmi.solve(module.problem, "lean", iterations=100, plugins=[module])
    assert again.plan == module.result.plan


def test_the_tables_name_only_what_exists():
    arrays = vmi.generate("tanks", options={"customers": 2}).arrays
    rows = re.findall(
        r"^\| `(\w+)` \|(.*)\|$", PAGE.partition("| Table |")[2].split("\n\n")[0], re.M
    )
    assert len(rows) == 6
    for table, text in rows:
        assert all(hasattr(getattr(arrays, table), name) for name in re.findall(r"`(\w+)", text))
    members = re.findall(r"^\| (`.*?) \|", PAGE.partition("| Member |")[2].split("\n\n")[0], re.M)
    named = set(re.findall(r"`(\w+)", " ".join(members)))
    on_the_instance = {"seed", "workers", "iterations", "start", "pins", "executor"}
    assert named - set(dir(Context)) == on_the_instance


def test_the_core_names_no_pack():
    packs = [package.name for package in ROOT.glob("plugins/*/src/vmi_*")]
    core = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("src/vmi/**/*.py"))
    assert packs and not [pack for pack in packs if pack in core]
