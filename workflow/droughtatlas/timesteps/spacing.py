"""What the spacing of a record's dates says about its time step."""

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.timesteps.dates import STEPS, Step, every_period, period_start, step_of

STEP_NAMES: dict[Step, str] = {
    "day": "day",
    "dekad": "ten-day period",
    "month": "month",
    "year": "year",
}


def time_index(starts: np.ndarray) -> pd.DatetimeIndex:
    """Numpy dates as the index of a frame."""
    return pd.DatetimeIndex(starts.astype("M8[us]"))


def is_yearly(days: np.ndarray) -> bool:
    """Whether sorted dates all lie in the same month, each in another year."""
    months_apart = np.diff(days.astype("M8[M]")).astype(int)
    return len(days) > 1 and bool(((months_apart > 0) & (months_apart % 12 == 0)).all())


def usual_gap(starts: np.ndarray, step: Step) -> int:
    """The commonest number of periods from one of the sorted, distinct `starts` to the next."""
    positions = np.searchsorted(every_period(starts[0], starts[-1], step), starts)
    return int(np.bincount(np.diff(positions)).argmax()) if len(starts) > 1 else 1


def spacing_in_words(gap: int, step: Step) -> str:
    """As in `weekly (7 days apart)` and `3 months apart`."""
    apart = f"{gap} {STEP_NAMES[step]}s apart"
    return f"weekly ({apart})" if (gap, step) == (7, "day") else apart


def place_in_periods(times: np.ndarray, step: Step | None = None) -> tuple[np.ndarray, Step]:
    """The start of the period in which each of the sorted `times` lies, and the step.

    Without `step`, it is found from the spacing. Dates that fit no step are refused.
    """
    if step is not None and step not in STEPS:
        raise InputError(f"'{step}' is not a time step.", f"Use one of {', '.join(STEPS)}.")
    days = times.astype("M8[D]")
    found = step or _step_shown_by(days)
    starts = period_start(days, found)
    shared = starts[1:] == starts[:-1]
    if shared.any():
        name = STEP_NAMES[found]
        raise InputError(
            f"There are several rows in the {name} that starts on {starts[shared.argmax()]}.",
            f"Give one value per {name}, for example with pandas' resample.",
        )
    if step is None and (gap := usual_gap(starts, found)) > 1:
        raise InputError(
            f"Most dates are {spacing_in_words(gap, found)}.",
            "Give a value per day, ten-day period, month or year. If the other periods are "
            "missing, give them rows of NaN.",
        )
    return starts, found


def _step_shown_by(days: np.ndarray) -> Step:
    if len(days) < 2:
        raise InputError("One row does not show the time step.", "Give a longer record.")
    return "year" if is_yearly(days) else step_of(np.unique(days))
