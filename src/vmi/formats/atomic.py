"""Replaces a file, or a set of files, so that a failure leaves the old content whole."""

import contextlib
import errno
import os
import re
import shutil
import stat
from collections.abc import Collection, Iterator, Mapping
from typing import IO, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

SWAP = ".vmi-swap"
"""Is in a folder only while its files change places, and so tells readers not to trust them."""

_OPEN_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/)|/proc/\w+/fd/")


def replace_file(path: FilePath, content: bytes) -> None:
    """Write through any symlink, keeping the file's permissions. Raises `OSError`."""
    if _is_stream(path):
        with open(path, "ab") as stream:
            stream.write(content)
        return
    with _draft_for(path) as (draft, final):
        with draft:
            _copy_access(final, draft.name)
            draft.write(content)
            draft.flush()
            os.fsync(draft.fileno())
        os.replace(draft.name, final)


def replace_files(folder: FilePath, contents: Mapping[str, bytes], old: Collection[str]) -> None:
    """Put these files in place of the `old` ones: all of them, or none. Raises `OSError`."""
    final = os.path.realpath(folder)
    exists = os.path.lexists(final)
    draft = os.path.join(final if exists else os.path.dirname(final), _draft_name())
    try:
        os.mkdir(draft)
        os.mkdir(new := os.path.join(draft, "new"))
        for name, content in contents.items():
            _check_replaceable(os.path.join(final, name), folder)
            with open(os.path.join(new, name), "xb") as file:
                _copy_access(os.path.join(final, name), file.name)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        if exists:
            _swap(final, draft, contents, old)
        else:
            os.rename(new, final)
    except OSError as error:
        raise _error(error.errno or errno.EIO, folder) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap(folder: str, draft: str, new: Collection[str], old: Collection[str]) -> None:
    swap = os.path.join(folder, SWAP)
    os.mkdir(os.path.join(draft, "old"))
    moves = [(os.path.join(folder, name), os.path.join(swap, "old", name)) for name in old]
    moves += [(os.path.join(swap, "new", name), os.path.join(folder, name)) for name in new]
    os.rename(draft, swap)  # fails while another writer is at work
    begun = []
    try:
        for move in moves:
            begun.append(move)
            os.rename(*move)
    except BaseException:
        for origin, destination in reversed(begun):
            if not os.path.lexists(origin) and os.path.lexists(destination):
                os.rename(destination, origin)
        os.rename(swap, draft)
        raise
    os.rename(swap, draft)


def _draft_name() -> str:
    return f".vmi-{os.urandom(6).hex()}.tmp"


def _check_replaceable(final: str, path: FilePath) -> None:
    if os.path.isdir(final):
        raise _error(errno.EISDIR, path)
    if os.path.exists(final) and not os.access(final, os.W_OK):
        raise _error(errno.EACCES, path)


def check_writable(path: FilePath) -> None:
    """Raise the `OSError` that `replace_file` would, as far as can be told, changing nothing."""
    if not _is_stream(path):
        with _draft_for(path) as (draft, _):
            draft.close()
    elif not os.access(path, os.W_OK):
        raise _error(errno.EACCES, path)


def _is_stream(path: FilePath) -> bool:
    """Whether it is a device, a pipe or an open descriptor, none of which can be replaced."""
    if _OPEN_DESCRIPTOR.match(os.path.abspath(path)):
        return True
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


@contextlib.contextmanager
def _draft_for(path: FilePath) -> Iterator[tuple[IO[bytes], str]]:
    """A new file beside the real one, gone at the end unless it has been renamed."""
    final = os.path.realpath(path)
    if os.fspath(path).endswith(os.sep):
        raise _error(errno.EISDIR, path)
    _check_replaceable(final, path)
    name = os.path.join(os.path.dirname(final), _draft_name())
    try:
        with open(name, "xb") as draft:
            yield draft, final
    except OSError as error:
        raise _error(error.errno or errno.EIO, path) from error
    finally:
        with contextlib.suppress(OSError):
            os.unlink(name)


def _copy_access(old: str, new: str) -> None:
    with contextlib.suppress(FileNotFoundError):
        status = os.stat(old)
        # Only some users may give a file away, and only some systems have owners.
        with contextlib.suppress(OSError, AttributeError):
            os.chown(new, status.st_uid, status.st_gid)
        os.chmod(new, stat.S_IMODE(status.st_mode))


def _error(code: int, path: FilePath) -> OSError:
    return OSError(code, os.strerror(code), os.fspath(path))
