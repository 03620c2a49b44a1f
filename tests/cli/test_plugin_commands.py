"""Commands that plugins add, and what each command imports."""

import json
import subprocess
import sys

import click
import pytest

import vmi
from by_hand import shops
from vmi.cli.app import run
from vmi.pipeline import registry


class Adding:
    def __init__(self, *commands):
        self.commands = commands

    @vmi.hookimpl
    def vmi_commands(self):
        return self.commands


class Failing:
    @vmi.hookimpl
    def vmi_commands(self):
        raise ImportError("no module named gone")


def hello(outcome=None, name="hello"):
    def callback():
        print("working")
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    return click.Command(name, callback=callback, help="Greet the planner.")


@pytest.fixture
def cli(monkeypatch, capsys):
    monkeypatch.delenv("VMI_DEBUG", raising=False)

    def call(line, **plugins):
        monkeypatch.setattr(registry, "_installed", lambda: tuple(plugins.items()))
        return run(line.split()), *capsys.readouterr()

    return call


@pytest.mark.parametrize(
    ("outcome", "code", "document"),
    [(None, 0, ""), ("text\n", 0, "text\n"), ({"a": 1}, 0, {"a": 1}), (({"a": 1}, 1), 1, {"a": 1})],
)
def test_what_a_command_returns_is_its_output_and_its_prints_are_not(cli, outcome, code, document):
    status, out, err = cli("hello", mine=Adding(hello(outcome)))
    assert (status, json.loads(out) if out.startswith("{") else out) == (code, document)
    assert err == "working\n"


@pytest.mark.parametrize(
    ("outcome", "code", "words"),
    [
        (vmi.InputError("too far.", "--to"), 2, "too far."),
        (click.BadParameter("too near"), 2, "too near. See `vmi hello --help`."),
        (vmi.PluginError("the line is down."), 3, "the line is down."),
        (click.ClickException("no answer."), 3, "no answer."),
        (click.Abort(), 3, "interrupted"),
        (ZeroDivisionError("oops"), 3, "unexpected ZeroDivisionError"),
        (42, 3, "must return nothing, a dict"),
    ],
)
def test_a_command_fails_as_the_cores_do(cli, outcome, code, words):
    status, out, err = cli("hello", mine=Adding(hello(outcome)))
    assert status == code
    assert words in json.loads(out)["errors"][0]["message"]
    assert words in err and "Traceback" not in err


def test_a_group_of_commands_keeps_the_same_rules(cli):
    group = click.Group("erp", [hello({"a": 1})])
    code, out, err = cli("erp hello", mine=Adding(group))
    assert (code, json.loads(out), err) == (0, {"a": 1}, "working\n")


def test_broken_plugins_are_named_and_stop_no_other(cli):
    plugins = {
        "unimportable": ImportError("no module named lost"),
        "failing": Failing(),
        "good": Adding(hello("first")),
        "greedy": Adding(hello("second"), hello("mine", name="schema"), "junk"),
    }
    assert cli("hello", **plugins)[:2] == (0, "first")
    assert "$schema" in cli("schema plan", **plugins)[1]
    code, out, _ = cli("--help", **plugins)
    assert code == 0 and "Greet the planner." in out
    code, _, err = cli("helo", **plugins)
    assert code == 2 and 'Did you mean "hello"?' in err
    for words in ("named lost", "named gone", '"good" already has', '"vmi" already has', "'junk'"):
        assert words in err and words in " ".join(out.split())


def test_check_imports_no_other_command_and_no_plugin(tmp_path):
    (tmp_path / "week.json").write_text(json.dumps(shops({})))
    script = (
        "import sys; from vmi.cli.app import run; assert run(['check', 'week.json']) == 0; "
        "sys.stderr.write(' '.join(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    modules = done.stderr.split()
    assert "vmi.cli.check" in modules
    unwanted = ("vmi_", "vmi.builtin", "vmi.cli.solve", "vmi.cli.report")
    assert [name for name in modules if name.startswith(unwanted)] == []
