"""Numbers, months and return periods as the pages write them."""

import numpy as np
import pandas as pd

from droughtatlas.frequency.rarity import LONGEST_PERIOD
from droughtatlas.timesteps.dates import month_number
from droughtatlas.wording import counted

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
NOT_A_FORECAST = (
    "This is climatology, not a weather forecast: it continues the latest months with the rain "
    "that followed at this season in each other year of the record."
)
WHAT_AN_END_MEANS = (
    "A drought ends when SPI is back at 0. In a dry season that takes little rain, and it does not "
    "make up for the rain that was missed."
)
WHAT_DESIGN_MEANS = (
    "The design level is the one to build on. It allows for the error of the fit, and keeps a "
    "difference between places only as far as the data support it."
)
BREAK = "its record has a break, which may distort this"
SUSPECT_ZEROS = "it includes months of no rain that may be missing readings"


def rounded_mm(values: np.ndarray | pd.Series) -> np.ndarray:
    """To the digits that `millimetres` shows."""
    mm = np.asarray(values, dtype=float)
    return np.where(mm < 10, mm.round(1), mm.round())


def millimetres(mm: float) -> str:
    """Whole millimetres, or tenths of a small amount. Without the unit."""
    return f"{round(mm, 1):g}" if mm < 10 else f"{mm:,.0f}"


def chance(share: float) -> str:
    """A chance that was counted in some tens of years is never shown as certain."""
    percent = round(100 * share)
    if percent > 95:
        return "over 95%"
    return "under 5%" if percent < 5 else f"{percent}%"


def month_name(label: str, ahead: int = 0) -> str:
    """`2025-12` as `December 2025`, or the month so many `ahead` of it."""
    year, month = divmod(month_number(label) + ahead, 12)
    return f"{MONTHS[month]} {year}"


def deadline(as_of: pd.Series, ahead: int) -> str:
    """As in `by March 2026`. Outlooks that start from different months have no one such month."""
    if as_of.nunique() == 1:
        return f"by {month_name(as_of.iloc[0], ahead)}"
    return f"within {counted(ahead, 'month')} of the gauge's last reading"


def season(months: int, end_month: int) -> str:
    """As in `October to December`, or `24 months to December`."""
    first, last = MONTHS[(end_month - months) % 12], MONTHS[end_month - 1]
    if months > 12:
        return f"{months} months to {last}"
    return last if months == 1 else f"{first} to {last}"


def years(period: float) -> str:
    """A return period to no more digits than it deserves. Without the unit."""
    if period >= LONGEST_PERIOD:
        return f"over {LONGEST_PERIOD:,.0f}"
    return "under 2" if period < 2 else f"{float(f'{round(period):.2g}'):,.0f}"


def rarity(period: float) -> str:
    """As in `about 40 years` and `under 2 years`."""
    return f"{'about ' if 2 <= period < LONGEST_PERIOD else ''}{years(period)} years"


def rarity_range(lower: float, upper: float) -> str:
    """As in `20 to 110`. It is empty where both ends read the same."""
    if pd.isna(lower) or years(lower) == years(upper):
        return ""
    return f"{years(lower)} to {years(upper)}"


def what_spi_means(scale: int, *, paper: bool) -> str:
    """Under the `paper` convention a total is set against the whole year, and not its season."""
    rain = f"the rain of the last {counted(scale, 'month')} is for the place"
    against = ", whatever the season" if paper else " and season"
    return f"SPI-{scale} says how unusual {rain}{against}: 0 is usual, and −2 is extremely dry."


def what_a_drought_is(*, mckee: bool) -> str:
    """The definition of a drought and of its three measures."""
    return (
        f"A drought is a run of SPI below 0{' that reaches −1' if mckee else ''}. Its duration is "
        "the run's length, its magnitude the sum of the run with the sign dropped, and its "
        "intensity the mean."
    )


def with_rarity(droughts: pd.DataFrame) -> pd.DataFrame:
    """Rated droughts, with their return period in words as `rarity` and `rarity_range`."""
    ends = zip(droughts["return_period_lower"], droughts["return_period_upper"], strict=True)
    return droughts.assign(
        rarity=droughts["return_period_years"].map(rarity, na_action="ignore"),
        rarity_range=[rarity_range(lower, upper) for lower, upper in ends],
    )
