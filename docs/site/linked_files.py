"""A MkDocs hook that brings in what the pages link to outside `docs`, so that nothing is copied.

Links are written as they work in the repository. The README becomes the home page, other files go
under `repository/`, and a folder becomes a list of its files.
"""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
RELATIVE_LINK = re.compile(r"(?<=\]\()[^:#)\s]+(?=[#)])")

_sources: dict[str, Path] = {}  # by address in the site, for files outside `docs`


def on_files(files: Files, config: MkDocsConfig) -> Files:
    _sources.clear()
    waiting = [ROOT / "README.md"]
    for page in files.documentation_pages():
        waiting += _linked_from(DOCS / page.src_uri)
    while waiting:
        source = waiting.pop()
        address = _address(source)
        if address in _sources or source.is_relative_to(DOCS):
            continue
        _sources[address] = source
        if source.is_dir():
            files.append(File.generated(config, address, content=_markdown(source)))
        else:
            files.append(File.generated(config, address, abs_src_path=str(source)))
        if address.endswith(".md"):
            waiting += _linked_from(source)
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri
    source = _sources.get(here, DOCS / here)

    def in_site(link: re.Match[str]) -> str:
        target = _target(source, link[0])
        if target is None:
            return link[0]  # MkDocs reports it
        return Path(os.path.relpath(_address(target), Path(here).parent)).as_posix()

    return RELATIVE_LINK.sub(in_site, markdown)


def _address(source: Path) -> str:
    if source == ROOT / "README.md":
        return "index.md"
    if source.is_relative_to(DOCS):
        return source.relative_to(DOCS).as_posix()
    page = source / "files.md" if source.is_dir() else source
    return f"repository/{page.relative_to(ROOT).as_posix()}"


def _target(source: Path, link: str) -> Path | None:
    target = ((source if source.is_dir() else source.parent) / link).resolve()
    return target if target.exists() and target.is_relative_to(ROOT) else None


def _linked_from(source: Path) -> list[Path]:
    targets = (_target(source, link) for link in RELATIVE_LINK.findall(_markdown(source)))
    return [target for target in targets if target]


def _markdown(source: Path) -> str:
    if not source.is_dir():
        return source.read_text(encoding="utf-8")
    names = sorted(entry.name for entry in source.iterdir())
    lines = [f"- [`{name}`]({name})" for name in names if not name.startswith((".", "__pycache__"))]
    return "\n".join([f"# {source.relative_to(ROOT).as_posix()}", "", *lines])
