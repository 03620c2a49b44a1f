"""Branch-and-cut for several products and full loads, after Lmariouh et al. (2014)."""

from vmi.plugin import Declaration, hookimpl
from vmi_branch_and_cut.generator import bottled_water
from vmi_branch_and_cut.stages import METHODS, STAGES

__all__ = ["vmi_declare"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*STAGES, *METHODS, bottled_water]
