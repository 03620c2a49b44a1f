"""What a command has to say, and how that reaches files, streams and the exit code."""

import contextlib
import os
import sys
import traceback
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

import attrs

from vmi.errors import InputError, Mistake, PluginError
from vmi.formats.atomic import replace_file
from vmi.formats.json_text import format_json

SUCCESS, NO_PLAN, BAD_INPUT, FAILED = range(4)

_MOST_ERRORS_SHOWN = 40


@attrs.frozen
class Answer:
    """The outcome of a command.

    Attributes
    ----------
    document
        JSON data, or text as it stands, for standard output or for `output`.
    summary
        Lines for standard error.
    receipt
        What standard output carries, beside the file's name, if the document goes to `output`.
    """

    document: Mapping[str, Any] | str
    summary: Sequence[str] = attrs.field(default=(), kw_only=True)
    code: int = attrs.field(default=SUCCESS, kw_only=True)
    output: str | None = attrs.field(default=None, kw_only=True)
    receipt: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)


def deliver(answer: Answer, stdout: TextIO) -> int:
    """Write an answer out, and return the exit code."""
    try:
        if answer.output is not None:
            answer = _saved(answer, answer.output, stdout)
        document = answer.document
        content = printable(document).encode() if isinstance(document, str) else None
        content = format_json(document) if content is None else content
    except (Exception, KeyboardInterrupt) as error:
        return deliver(failure(error), stdout)
    try:
        stdout.buffer.write(content)
        stdout.flush()
    except (OSError, KeyboardInterrupt) as error:
        if answer.code not in (BAD_INPUT, FAILED):
            reason = getattr(error, "strerror", "interrupted")
            say(f"error: standard output cannot be written: {reason}.\n")
            return FAILED
    say("".join(f"{printable(line)}\n" for line in answer.summary))
    return answer.code


def _saved(answer: Answer, path: str, stdout: TextIO) -> Answer:
    try:
        replace_file(path, format_json(answer.document))
    except OSError as error:
        message = f'it cannot be written: {error.strerror}. The result is under "unsaved" on '
        refused = refusal([Mistake("", f"{message}standard output.", file=path)], FAILED)
        assert isinstance(refused.document, Mapping)
        return attrs.evolve(refused, document={**refused.document, "unsaved": answer.document})
    # At a terminal the summary has said it all.
    receipt = "" if stdout.isatty() else {"output": printable(path), **answer.receipt}
    summary = [*answer.summary, f"Written to {path}"] if answer.summary else []
    return Answer(receipt, summary=summary, code=answer.code)


def failure(error: BaseException) -> Answer:
    """The answer to an exception. It has a traceback only where VMI_DEBUG is set."""
    trace = traceback.format_exception(error) if os.environ.get("VMI_DEBUG") else []
    lines = "".join(trace).splitlines()
    if isinstance(error, InputError):
        return refusal(error.errors, BAD_INPUT, lines)
    if isinstance(error, PluginError):
        message = str(error)
    elif isinstance(error, KeyboardInterrupt):
        message = "interrupted before there was anything to write."
    elif isinstance(error, MemoryError):
        message = "out of memory. Use fewer --workers, or a smaller problem."
    else:
        message = f"unexpected {type(error).__name__}: {error}. Set VMI_DEBUG=1 to see where."
    return refusal([Mistake("", message)], FAILED, lines)


def refusal(mistakes: Sequence[Mistake], code: int, introduction: Sequence[str] = ()) -> Answer:
    """The errors document, with the same errors as readable lines."""
    errors = [
        {"path": printable(m.path or m.file), "message": printable(m.message)}
        | ({"file": printable(m.file)} if m.file else {})
        for m in mistakes
    ]
    lines = [f"error: {mistake}" for mistake in mistakes[:_MOST_ERRORS_SHOWN]]
    if (hidden := len(mistakes) - len(lines)) > 0:
        lines.append(f"... and {hidden:,} more; standard output lists them all.")
    return Answer({"errors": errors}, summary=[*introduction, *lines], code=code)


def say(text: str) -> None:
    """Write to standard error. That nobody is listening is no reason to fail."""
    with contextlib.suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def printable(text: str) -> str:
    """The text with control characters spelt out, so that an id cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
