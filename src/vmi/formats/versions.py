"""Format tags such as `vmi.plan/1`: a family of files, and its version."""

import re


def newer_fault(given: object, known: str) -> str | None:
    """What to say if `given` is a later version of the `known` format."""
    family, version = known.split("/")
    found = re.fullmatch(r"(.+)/([0-9]{1,9})", given) if isinstance(given, str) else None
    if found and found[1] == family and int(found[2]) > int(version):
        return f'"{given}" is newer than this vmi, which reads "{known}". Upgrade vmi-planner.'
    return None
