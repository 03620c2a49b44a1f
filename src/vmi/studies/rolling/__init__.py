"""The rolling horizon: plan a window, carry out its first periods, and plan again."""

from vmi.studies.rolling.loop import roll
from vmi.studies.rolling.rollout import RolledWindow, Rollout

__all__ = ["RolledWindow", "Rollout", "roll"]
