"""`Spells` is another name for `subsystems.intervals.ActivityIntervals`."""

from subsystems.intervals import ActivityIntervals as Spells

__all__ = ["Spells"]
