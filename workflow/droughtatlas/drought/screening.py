"""Which gauges are analysed, and why each of the others is not."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import MIN_POSITIVE
from droughtatlas.drought.network import (
    FLAGS,
    MonthlyRain,
    NetworkIndex,
    empty_index,
    network_index,
    unusable,
)
from droughtatlas.errors import InputError
from droughtatlas.language import phrase, say
from droughtatlas.notices import Foremost, Note
from droughtatlas.wording import counted, listed, say_cell, sentences

_SHORT_CALIBRATION_YEARS = 20
_MOST_CUT = 0.15
_TOO_SHORT = "Record too short"


def screen(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None = None,
) -> tuple[pd.DataFrame, NetworkIndex]:
    """Every gauge, indexed by id, with its `reason` if it is left out; and the others' SPI."""
    gauges, network = screen_all(stations, rainfall, drought, min_years, period)
    return gauges, network.of(usable_ids(gauges))


def screen_all(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None = None,
) -> tuple[pd.DataFrame, NetworkIndex]:
    """As `screen`, but with the SPI of every record that is long enough, as far as it has one."""
    rainfall = rainfall.dropna(subset="precip_mm")
    if period:
        rainfall = rainfall[rainfall["year"].between(*period)]
    gauges = stations.set_index("station_id").rename(columns={"problem": "reason"}).sort_index()
    years = rainfall.groupby("station_id")["year"].agg(["size", "min", "max"]).reindex(gauges.index)
    months = years["size"].fillna(0).astype(int)
    gauges["valid_years"] = months / 12
    gauges[["first_year", "last_year"]] = years[["min", "max"]].astype("Int64")

    short = (gauges["reason"] == "") & (months < min_years * 12)
    gauges.loc[short, "reason"] = [_too_short(count, min_years, period) for count in months[short]]
    long_enough = rainfall["station_id"].isin(gauges.index[gauges["reason"] == ""])
    if not long_enough.any():
        return gauges, empty_index(drought)
    rain = MonthlyRain.from_table(rainfall[long_enough])
    network = network_index(rain, drought)
    if reasons := unusable(network):
        gauges.loc[list(reasons), "reason"] = list(reasons.values())
    return gauges, network


def _too_short(months: int, min_years: float, period: tuple[int, int] | None) -> str:
    gaps = {"count": months, "years": min_years, "needed": np.ceil(min_years * 12)}
    if period:
        return phrase(
            "Record too short: {count} valid months in {first}-{last}, "
            "and min_years {years:g} needs {needed:.0f}."
        ).format(first=period[0], last=period[1], **gaps)
    return phrase(
        "Record too short: {count} valid months, and min_years {years:g} needs {needed:.0f}."
    ).format(**gaps)


def value_notices(network: NetworkIndex) -> list[str]:
    """Warnings about SPI values that could mislead."""
    flags = network.flags()
    advice = {
        1: phrase(
            "In {months} at {gauges} no rain fell, yet SPI is not below 0 because most years are "
            "rainless then. Try a longer drought.scale, or drought.zeros: centred. They are "
            "flagged '{flag}' in tables/spi.csv."
        ),
        2: phrase(
            "In {months} at {gauges} the rain lies so far outside the calibration period's that "
            "SPI is held at its bound of 8.21, which distorts those droughts. Check the readings; "
            "calibrate on more years; or, if they are zeros, use drought.zeros: centred. They are "
            "flagged '{flag}' in tables/spi.csv."
        ),
    }
    notices = []
    for flag, text in advice.items():
        if count := int((flags == flag).sum()):
            gauges = counted(int((flags == flag).any(axis=1).sum()), "gauge")
            notices.append(
                say(text, months=counted(count, "month"), gauges=gauges, flag=FLAGS[flag])
            )
    return notices


def index_notices(network: NetworkIndex, names: pd.Series | None = None) -> list[str]:
    """Warnings about the SPI of a network, and its droughts. `names` has the gauges' by id."""
    record, notices = network.record, value_notices(network)
    called = record.ids if names is None else names[record.ids].to_numpy()
    brief = record.valid_years()[:, record.calibrated].sum(axis=1) < _SHORT_CALIBRATION_YEARS
    if brief.any():
        notices.append(
            say(
                "SPI is calibrated on under {years} years at {gauges} ({names}), "
                "so its extremes are unsure.",
                years=_SHORT_CALIBRATION_YEARS,
                gauges=counted(int(brief.sum()), "gauge"),
                names=listed(called[brief]),
            )
        )
    events = record.events()
    cut, droughts = np.bincount(events.series, events.censored), np.bincount(events.series)
    if (broken := cut - 2 > _MOST_CUT * droughts).any():  # any record has two ends
        text = say(
            "Gaps cut short over {share:.0%} of the droughts in tables/events.csv at {gauges} "
            "({names}). The return levels allow for that, by drawing the missing months from the "
            "neighbours.",
            share=_MOST_CUT,
            gauges=counted(int(broken.sum()), "gauge"),
            names=listed(called[broken]),
        )
        notices.append(Note(text))
    return notices


def usable_ids(gauges: pd.DataFrame) -> pd.Index:
    """The gauges without a `reason` to be left out. It is an error if there are none."""
    used = gauges.index[gauges["reason"] == ""]
    if used.empty:
        raise no_usable_gauge(gauges)
    return used


def require_results(gauges: pd.DataFrame, has_dry_totals: bool) -> None:
    """Refuse a network with nothing to map. `gauges` has each one's `reason` to have no levels."""
    if not has_dry_totals and (gauges["reason"] != "").all():
        raise no_usable_gauge(gauges, "return levels or for dry totals")


def no_usable_gauge(gauges: pd.DataFrame, lacking: str = "return levels") -> InputError:
    """The error for a network in which every gauge has a `reason` to be left out."""
    best = gauges["valid_years"].idxmax()
    reason = gauges.loc[best, "reason"]
    remedy = "Lower rainfall.min_years. " if reason.startswith(_TOO_SHORT) else ""
    return InputError(
        f"No gauge can be used for {lacking}. The longest record is at {best}: {reason}",
        f"{remedy}Dry totals need no SPI, but a record of low_rainfall.min_years and a return "
        "period of over one year.",
        place="rainfall",
    )


def no_levels_warning(gauges: pd.DataFrame, long_enough: np.ndarray, min_years: float) -> Foremost:
    """Why no gauge has return levels, not even those `long_enough`, and which setting may help."""
    said = [
        say(
            "There are no SPI return levels, and so no regions, design droughts or outlook. "
            "The dry totals in mm do not need them."
        )
    ]
    if len(long_enough):
        best = gauges.loc[long_enough, "valid_years"].idxmax()
        said.append(
            say(
                "Every gauge with {years:g} years of readings is left out of the levels. The "
                "longest record is at {gauge}: {reason}",
                years=min_years,
                gauge=best,
                reason=say_cell(gauges.loc[best, "reason"]),
            )
        )
    years = gauges.loc[gauges["reason"].str.startswith(_TOO_SHORT), "valid_years"]
    if len(years := years[years >= MIN_POSITIVE]):
        lower = int(years.median())
        said.append(
            say(
                "Records of under {years:g} years have no SPI. 'rainfall.min_years: {lower}' "
                "would admit up to {gauges}, with wider intervals.",
                years=min_years,
                lower=lower,
                gauges=counted(int((years >= lower).sum()), "gauge"),
            )
        )
    return Foremost(sentences(*said))
