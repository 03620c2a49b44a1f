import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_library_example_prints_a_plan_like_the_one_shown(tmp_path, monkeypatch, capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", readme, re.S).groups()
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    exec(code.replace("time_limit=10", "iterations=20_000"), {})
    assert capsys.readouterr().out.splitlines()[0] == shown.splitlines()[0]
    assert (tmp_path / "plan.json").exists()
