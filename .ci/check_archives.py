"""Checks that an sdist and a wheel hold all of the source that they need, and nothing else."""

import re
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD_FILES = {"pyproject.toml", "CMakeLists.txt", "README.md", "LICENSE", "PKG-INFO", ".gitignore"}
SHIPPED = {".py", ".pyi", ".typed", ".html", ".css", ".js"}
CPP = {".cpp", ".h", ".hpp"}


def sources(folder: Path, suffixes: set[str], base: Path) -> set[str]:
    return {f.relative_to(base).as_posix() for f in folder.rglob("*") if f.suffix in suffixes}


def differences(archive: str, found: set[str], due: set[str]) -> list[str]:
    return [
        *(f"The {archive} lacks {name}." for name in sorted(due - found)),
        *(f"The {archive} should not hold {name}." for name in sorted(found - due)),
    ]


def faults(sdist: str, wheel: str) -> list[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = [ROOT / name for name in settings["tool"]["scikit-build"]["wheel"]["packages"]]
    with tarfile.open(sdist) as tar:
        in_sdist = {member.name.partition("/")[2] for member in tar if member.isfile()}
    with zipfile.ZipFile(wheel) as zipped:
        in_wheel = {name for name in zipped.namelist() if not re.search(r"dist-info/|/$", name)}
    in_wheel = {re.sub(r"_engine\..*(so|pyd)$", "_engine.so", name) for name in in_wheel}
    for_sdist = BUILD_FILES.union(*(sources(p, SHIPPED | CPP, ROOT) for p in packages))
    for_wheel = {"vmi/search/_engine.so"}.union(*(sources(p, SHIPPED, p.parent) for p in packages))
    return differences("sdist", in_sdist, for_sdist) + differences("wheel", in_wheel, for_wheel)


if __name__ == "__main__":
    sys.exit("\n".join(faults(*sys.argv[1:])) or None)
