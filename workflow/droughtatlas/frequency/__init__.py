"""Regional frequency analysis by L-moments (Hosking and Wallis 1997)."""

from typing import Any

__all__ = ["RegionalTests", "regional_tests"]


def __getattr__(name: str) -> Any:
    # The tests load scipy.stats, which takes a second that most users of this package can save.
    if name in __all__:
        from droughtatlas.frequency import homogeneity

        return getattr(homogeneity, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
