"""`study_supply` for a system. A step of its own, as a reservoir may have the same name."""

from droughtatlas.steps.reservoirs.study_supply import run

__all__ = ["run"]
