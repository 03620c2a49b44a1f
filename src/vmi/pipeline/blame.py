"""Works out whose fault an exception is, so that the message names the right plugin."""

import traceback

import pluggy

from vmi.errors import InputError
from vmi.pipeline.hooks import StageCaller

# These judge the data that they are handed. During a run, a stage has made that data.
_JUDGES = ("vmi.model.", "vmi.checking.", "vmi.search.")


def is_refusal(error: Exception) -> bool:
    """Whether a stage turns down the user's input, as opposed to having built something invalid."""
    *_, (origin, _) = traceback.walk_tb(error.__traceback__)
    is_own_data = origin.f_globals.get("__name__", "").startswith(_JUDGES)
    return isinstance(error, InputError) and not is_own_data


def failure(hook: pluggy.HookCaller, owner: str, where: str, error: Exception) -> str:
    """A sentence on the innermost hook implementation that the exception passed through.

    With none, a bad result has come out of the hook, and any of them may have made it.
    `owner` declared the stage.
    """
    names = {
        getattr(i.function, "__code__", None): (
            owner if isinstance(i.plugin, StageCaller) else i.plugin_name
        )
        for i in hook.get_hookimpls()
    }
    frames = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
    suspects = [names[code] for code in frames if code in names][-1:] or names.values()
    who = " or ".join(f'"{name}"' for name in dict.fromkeys(suspects))
    return f"The plugin {who} failed in {where}: {type(error).__name__}: {str(error).rstrip('.')}."
