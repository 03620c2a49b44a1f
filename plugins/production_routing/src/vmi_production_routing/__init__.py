"""Production routing with unequal period lengths: lot sizing and routes, planned together."""

from vmi.plugin import Declaration, hookimpl
from vmi_production_routing.calendars import CalendarPlan, Calendars
from vmi_production_routing.generator import production
from vmi_production_routing.shares import cost_shares
from vmi_production_routing.stages import DECLARATIONS

__all__ = ["CalendarPlan", "Calendars", "cost_shares"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*DECLARATIONS, production]
