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
from droughtatlas.notices import Foremost, Note
from droughtatlas.wording import counted, listed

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

    within = f" in {period[0]}-{period[1]}" if period else ""
    short = (gauges["reason"] == "") & (months < min_years * 12)
    for gauge, count in months[short].items():
        gauges.loc[gauge, "reason"] = (
            f"{_TOO_SHORT}: {count} valid months{within}, "
            f"and min_years {min_years:g} needs {np.ceil(min_years * 12):.0f}."
        )
    long_enough = rainfall["station_id"].isin(gauges.index[gauges["reason"] == ""])
    if not long_enough.any():
        return gauges, empty_index(drought)
    rain = MonthlyRain.from_table(rainfall[long_enough])
    network = network_index(rain, drought)
    if reasons := unusable(network):
        gauges.loc[list(reasons), "reason"] = list(reasons.values())
    return gauges, network


def value_notices(network: NetworkIndex) -> list[str]:
    """Warnings about SPI values that could mislead."""
    flags = network.flags()
    advice = {
        1: "no rain fell, yet SPI is not below 0 because most years are rainless then. "
        "Try a longer drought.scale, or drought.zeros: centred",
        2: "the rain lies so far outside the calibration period's that SPI is held at its bound "
        "of 8.21, which distorts those droughts. Check the readings; calibrate on more years; "
        "or, if they are zeros, use drought.zeros: centred",
    }
    notices = []
    for flag, text in advice.items():
        if months := int((flags == flag).sum()):
            gauges = int((flags == flag).any(axis=1).sum())
            notices.append(
                f"In {counted(months, 'month')} at {counted(gauges, 'gauge')} {text}. "
                f"They are flagged '{FLAGS[flag]}' in tables/spi.csv."
            )
    return notices


def index_notices(network: NetworkIndex) -> list[str]:
    """Warnings about the SPI of a network, and about the droughts found in it."""
    record, ids, notices = network.record, network.record.ids, value_notices(network)
    brief = record.valid_years()[:, record.calibrated].sum(axis=1) < _SHORT_CALIBRATION_YEARS
    if brief.any():
        notices.append(
            f"SPI is calibrated on under {_SHORT_CALIBRATION_YEARS} years at "
            f"{counted(int(brief.sum()), 'gauge')} ({listed(ids[brief])}), "
            "so its extremes are unsure."
        )
    events = record.events()
    cut, droughts = np.bincount(events.series, events.censored), np.bincount(events.series)
    if (broken := cut - 2 > _MOST_CUT * droughts).any():  # any record has two ends
        notices.append(
            Note(
                f"Gaps cut short over {_MOST_CUT:.0%} of the droughts in tables/events.csv at "
                f"{counted(int(broken.sum()), 'gauge')} ({listed(ids[broken])}). The return levels "
                "allow for that, by drawing the missing months from the neighbours."
            )
        )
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
    sentences = [
        "There are no SPI return levels, and so no regions, design droughts or outlook. "
        "The dry totals in mm do not need them."
    ]
    if len(long_enough):
        best = gauges.loc[long_enough, "valid_years"].idxmax()
        sentences.append(
            f"Every gauge with {min_years:g} years of readings is left out of the levels. The "
            f"longest record is at {best}: {gauges.loc[best, 'reason']}"
        )
    years = gauges.loc[gauges["reason"].str.startswith(_TOO_SHORT), "valid_years"]
    if len(years := years[years >= MIN_POSITIVE]):
        lower = int(years.median())
        admitted = counted(int((years >= lower).sum()), "gauge")
        sentences.append(
            f"Records of under {min_years:g} years have no SPI. 'rainfall.min_years: {lower}' "
            f"would admit up to {admitted}, with wider intervals."
        )
    return Foremost(" ".join(sentences))
