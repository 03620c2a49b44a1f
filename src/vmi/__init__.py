"""Plan vendor-managed inventory: what to make, whom to visit when, what to leave, and the routes.

This module is for those who plan. `vmi.plugin` and `vmi.mip` are for those who write methods.
"""

import logging
from typing import TYPE_CHECKING

from vmi.checking import Cost, Verdict, Violation
from vmi.errors import InputError, Mistake, PluginError
from vmi.formats.exports import export
from vmi.formats.files import read_plan, read_problem, write_plan, write_problem
from vmi.formats.tables import from_tables, to_tables
from vmi.model.catalogue import Horizon, Pattern, Product, Rules, TemperatureZone, Vehicle
from vmi.model.features import Feature
from vmi.model.network import (
    Customer,
    CustomerStock,
    Depot,
    DepotStock,
    Network,
    Production,
    Recipe,
    Travel,
)
from vmi.model.plan import Lot, Pin, Plan, Route, Stop, Trip
from vmi.model.problem import Problem
from vmi.pipeline.hooks import hookimpl
from vmi.pipeline.listing import methods
from vmi.pipeline.registry import register
from vmi.pipeline.registry import version as _version
from vmi.pipeline.solving import bound, check, generate, solve
from vmi.reporting import Report, report
from vmi.results import Bound, Cause, Progress, Result, Run, Status
from vmi.studies.closing import with_closing_stock
from vmi.studies.comparing import compare
from vmi.studies.comparison import Comparison, Trial
from vmi.studies.rolling import RolledWindow, Rollout, roll
from vmi.studies.whatif import ScenarioOutcome, WhatIf, whatif

__all__ = [
    "Bound",
    "Cause",
    "Comparison",
    "Cost",
    "Customer",
    "CustomerStock",
    "Depot",
    "DepotStock",
    "Feature",
    "Horizon",
    "InputError",
    "Lot",
    "Mistake",
    "Network",
    "Pattern",
    "Pin",
    "Plan",
    "PluginError",
    "Problem",
    "Product",
    "Production",
    "Progress",
    "Recipe",
    "Report",
    "Result",
    "RolledWindow",
    "Rollout",
    "Route",
    "Rules",
    "Run",
    "ScenarioOutcome",
    "Status",
    "Stop",
    "TemperatureZone",
    "Travel",
    "Trial",
    "Trip",
    "Vehicle",
    "Verdict",
    "Violation",
    "WhatIf",
    "bound",
    "check",
    "compare",
    "export",
    "from_tables",
    "generate",
    "hookimpl",
    "methods",
    "read_plan",
    "read_problem",
    "register",
    "report",
    "roll",
    "solve",
    "to_tables",
    "whatif",
    "with_closing_stock",
    "write_plan",
    "write_problem",
]

logging.getLogger("vmi").addHandler(logging.NullHandler())

if TYPE_CHECKING:
    __version__: str
else:

    def __getattr__(name: str) -> str:
        # On demand, since reading the metadata would slow every command's start.
        if name == "__version__":
            return _version()
        raise AttributeError(f"module 'vmi' has no attribute {name!r}")
