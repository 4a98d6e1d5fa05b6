"""The second pass of `size_futures`. Its jobs are told from those by the name of their step."""

from droughtatlas.steps.reservoirs.size_futures import run

__all__ = ["run"]
