"""The one judge of rules and cost. It shares no code with any search."""

from vmi.checking.judge import check
from vmi.checking.verdict import Cost, StopTimes, TripTimes, Verdict, Violation

__all__ = ["Cost", "StopTimes", "TripTimes", "Verdict", "Violation", "check"]
