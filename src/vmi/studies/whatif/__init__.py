"""What-if studies: named changes to a problem, solved side by side."""

from vmi.studies.whatif.outcomes import ScenarioOutcome, WhatIf
from vmi.studies.whatif.solving import whatif

__all__ = ["ScenarioOutcome", "WhatIf", "whatif"]
