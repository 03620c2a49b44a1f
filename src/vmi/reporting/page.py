"""Packs the data, styles and scripts into one page that can load nothing from elsewhere."""

import base64
import functools
import hashlib
from collections.abc import Mapping
from html import escape
from string import Template
from typing import Any

import orjson

_STYLES = ("page", "charts", "sheets")
# They run as one module, in this order, and so share their top-level names.
_SCRIPTS = (
    *("plan", "wording", "elements", "charts"),
    *("attention", "cost", "map", "timeline", "routes", "stock", "production", "sheets", "main"),
)


def page(data: Mapping[str, Any], fallback: str) -> str:
    """The HTML document. `fallback` is the markup that a viewer without scripts shows."""
    style, script = _assets(_STYLES, "css"), _assets(_SCRIPTS, "js")
    policy = (
        f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    text = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return Template(_assets(("page",), "html")).substitute(
        policy=policy,
        title=escape(data["title"]),
        style=style,
        fallback=fallback,
        data=text.replace("<", "\\u003c"),  # or a name could close the script element
        script=script,
    )


@functools.cache
def _assets(names: tuple[str, ...], suffix: str) -> str:
    from importlib.resources import files

    folder = files("vmi.reporting") / "assets"
    return "\n".join((folder / f"{name}.{suffix}").read_text(encoding="utf-8") for name in names)


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
