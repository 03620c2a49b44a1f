"""Replaces a file in one step, so that a failure leaves the old one whole."""

import contextlib
import errno
import os
import re
import stat
from collections.abc import Iterator
from typing import IO, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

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
    if os.path.isdir(final) or os.fspath(path).endswith(os.sep):
        raise _error(errno.EISDIR, path)
    if os.path.exists(final) and not os.access(final, os.W_OK):
        raise _error(errno.EACCES, path)
    name = os.path.join(os.path.dirname(final), f".vmi-{os.urandom(6).hex()}.tmp")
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
