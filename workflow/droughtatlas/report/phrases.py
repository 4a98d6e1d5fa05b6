"""Numbers, months and return periods as the pages write them."""

import math

import numpy as np
import pandas as pd

from droughtatlas.frequency.rarity import LONGEST_PERIOD
from droughtatlas.language import phrase, say, say_count
from droughtatlas.timesteps.dates import month_number
from droughtatlas.wording import counted, sentences

MONTHS = (
    *(phrase("January"), phrase("February"), phrase("March"), phrase("April")),
    *(phrase("May"), phrase("June"), phrase("July"), phrase("August")),
    *(phrase("September"), phrase("October"), phrase("November"), phrase("December")),
)
NOT_A_FORECAST = phrase(
    "This is climatology, not a weather forecast: it continues the latest months with the rain "
    "that followed at this season in each other year of the record."
)
WHAT_AN_END_MEANS = phrase(
    "A drought ends when SPI is back at 0. In a dry season that takes little rain, and it does not "
    "make up for the rain that was missed."
)
WHAT_DESIGN_MEANS = phrase(
    "The design level is the one to build on. It allows for the error of the fit, and keeps a "
    "difference between places only as far as the data support it."
)
BREAK = phrase("its record has a break, which may distort this")


def rounded(value: float, figures: int | None = None) -> str:
    """An estimate to two figures, or to three from 100 to 199, 1,000 to 1,999 and so on.

    As in `1,280`, `350`, `125`, `13`, `4.6` and `0.046`. A missing value is a dash. Pass
    `figures` for another number of them. A number that the user gave is not for rounding.
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else f"{'−' if value < 0 else ''}∞"
    size = abs(value)
    figures = figures or (3 if size >= 100 and f"{size:e}".startswith("1") else 2)
    size = float(f"{size:.{figures}g}")
    decimals = max(0, figures - 1 - math.floor(math.log10(size))) if size else 0
    return f"{'−' if value < 0 else ''}{size:,.{decimals}f}"


def rounded_range(lower: float, upper: float) -> str:
    """As in `1,210 to 1,480`, or one number where both ends read the same."""
    low, high = rounded(lower), rounded(upper)
    return low if low == high else say("{low} to {high}", low=low, high=high)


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
        return say("over 95%")
    return say("under 5%") if percent < 5 else f"{percent}%"


def calendar_month(number: int) -> str:
    """1 as `January`. Numbers outside 1 to 12 go round the year."""
    return say(MONTHS[(number - 1) % 12])


def month_name(label: str, ahead: int = 0) -> str:
    """`2025-12` as `December 2025`, or the month so many `ahead` of it."""
    year, month = divmod(month_number(label) + ahead, 12)
    return say("{month} {year}", month=calendar_month(month + 1), year=year)


def deadline(as_of: pd.Series, ahead: int) -> str:
    """As in `by March 2026`. Outlooks that start from different months have no one such month."""
    if as_of.nunique() == 1:
        return say("by {month}", month=month_name(as_of.iloc[0], ahead))
    return say_count(
        "within {n} month of the gauge's last reading",
        "within {n} months of the gauge's last reading",
        ahead,
    )


def season(months: int, end_month: int) -> str:
    """As in `October to December`, or `24 months to December`."""
    first, last = calendar_month(end_month - months + 1), calendar_month(end_month)
    if months > 12:
        return say("{months} months to {last}", months=months, last=last)
    return last if months == 1 else say("{first} to {last}", first=first, last=last)


def years(period: float) -> str:
    """A return period to no more digits than it deserves. Without the unit."""
    if period >= LONGEST_PERIOD:
        return say("over {number:,.0f}", number=LONGEST_PERIOD)
    return say("under 2") if period < 2 else f"{float(f'{round(period):.2g}'):,.0f}"


def rarity(period: float) -> str:
    """As in `about 40 years` and `under 2 years`."""
    if period >= LONGEST_PERIOD:
        return say("over {number:,.0f} years", number=LONGEST_PERIOD)
    return say("under 2 years") if period < 2 else say("about {number} years", number=years(period))


def rarity_range(lower: float, upper: float) -> str:
    """As in `20 to 110`. It is empty where both ends read the same."""
    if pd.isna(lower) or years(lower) == years(upper):
        return ""
    return say("{low} to {high}", low=years(lower), high=years(upper))


def what_spi_means(scale: int, *, paper: bool) -> str:
    """Under the `paper` convention a total is set against the whole year, and not its season."""
    if paper:
        text = phrase(
            "SPI-{scale} says how unusual the rain of the last {months} is for the place, "
            "whatever the season: 0 is usual, and −2 is extremely dry."
        )
    else:
        text = phrase(
            "SPI-{scale} says how unusual the rain of the last {months} is for the place and "
            "season: 0 is usual, and −2 is extremely dry."
        )
    return say(text, scale=scale, months=counted(scale, "month"))


def what_a_drought_is(*, mckee: bool) -> str:
    """The definition of a drought and of its three measures."""
    return sentences(
        say("A drought is a run of SPI below 0 that reaches −1.")
        if mckee
        else say("A drought is a run of SPI below 0."),
        say(
            "Its duration is the run's length, its magnitude the sum of the run with the sign "
            "dropped, and its intensity the mean."
        ),
    )


def what_spi_months_are() -> str:
    """The unit of a drought's magnitude, by an example."""
    return say(
        "Magnitude joins length and depth, in SPI-months: 10 is ten moderately dry months "
        "(SPI −1), or five extremely dry ones (SPI −2)."
    )


def with_rarity(droughts: pd.DataFrame) -> pd.DataFrame:
    """Rated droughts, with their return period in words as `rarity` and `rarity_range`."""
    ends = zip(droughts["return_period_lower"], droughts["return_period_upper"], strict=True)
    return droughts.assign(
        rarity=droughts["return_period_years"].map(rarity, na_action="ignore"),
        rarity_range=[rarity_range(lower, upper) for lower, upper in ends],
    )
