import errno
import io
import os
import stat

import pytest

import vmi
from by_hand import mistakes, route

PLAN = vmi.Plan(routes=[route(1, {"north": 2})])


def test_a_full_disk_leaves_the_old_file_whole_and_no_other(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    file = tmp_path / "plan.json"
    file.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*plan\.json"):
        vmi.write_plan(PLAN, file)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(file, "old")]


def test_a_symlink_and_its_files_permissions_are_kept(tmp_path):
    file, link = tmp_path / "monday.json", tmp_path / "latest.json"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file.name)
    vmi.write_plan(PLAN, link)
    assert link.is_symlink()
    assert (vmi.read_plan(file), stat.S_IMODE(file.stat().st_mode)) == (PLAN, 0o640)


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    vmi.write_plan(PLAN, tmp_path / "new")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        vmi.write_plan(PLAN, pipe)
        assert vmi.read_plan(reader) == PLAN
    assert pipe.is_fifo()


def test_an_open_descriptor_is_added_to(tmp_path):
    with (tmp_path / "log").open("ab", buffering=0) as log:
        log.write(b"earlier\n")
        vmi.write_plan(PLAN, f"/dev/fd/{log.fileno()}")
    assert (tmp_path / "log").read_text().startswith("earlier\n{")


def test_text_and_binary_files_get_the_same():
    text, binary = io.StringIO(), io.BytesIO()
    vmi.write_plan(PLAN, text)
    vmi.write_plan(PLAN, binary)
    assert text.getvalue().encode() == binary.getvalue() != b""


def test_wrong_arguments_write_nothing(tmp_path):
    assert mistakes(vmi.write_problem, PLAN, tmp_path / "a")[0].path == "problem"
    assert mistakes(vmi.write_plan, tmp_path / "a", PLAN)[0].path == "plan"
    with pytest.raises(IsADirectoryError):
        vmi.write_plan(PLAN, f"{tmp_path}/new/")
    assert not list(tmp_path.iterdir())
