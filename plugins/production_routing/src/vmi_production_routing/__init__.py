"""Production routing with unequal period lengths: lot sizing and routes, planned together."""

from vmi.plugin import Declaration, hookimpl
from vmi_production_routing.generator import production
from vmi_production_routing.stages import DECLARATIONS

__all__ = ["vmi_declare"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*DECLARATIONS, production]
