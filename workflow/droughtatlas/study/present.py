"""The bulletin's month: where each place stood, what was new, and what came next."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.network import NetworkIndex, event_table
from droughtatlas.drought.news import month_news
from droughtatlas.drought.outlook import outlook_tables
from droughtatlas.drought.status import current_status, early_notices, status_notices
from droughtatlas.frequency.rarity import MagnitudeCurves, rate_droughts
from droughtatlas.study.stage import Screened, Stage, Tables, gauge_names

_NEWS = ["change", "station_id", "area", "before", "after", "layer", "name", "month"]


def present_state(
    screened: Screened,
    curves: list[MagnitudeCurves],
    drought: Drought,
    stale_after_months: int,
    asked: str | None,
) -> Stage:
    """The state of every gauge that has an SPI, if only in some seasons."""
    month = screened.month(asked)
    if month is None:
        return Stage({}, [])
    tables = present_tables(screened.spi, curves, drought, month, stale_after_months)
    names = gauge_names(screened.gauges)
    early = [] if asked else early_notices(screened.spi.rain, month, names)
    return Stage(tables, early + status_notices(tables["now"], names))


def present_tables(
    network: NetworkIndex,
    curves: Iterable[MagnitudeCurves],
    drought: Drought,
    month: str,
    stale_after_months: int = 0,
) -> Tables:
    """The tables `now`, `outlook`, `outlook_spi` and `gauge_news` of `month`, which is YYYY-MM.

    A drought counts as far as it had come by then. Later readings have a part only in what is
    usual, and so in the SPI's fit, the `curves` and the outlook's years. A gauge without a curve,
    such as one whose SPI lacks a season, gets its state but no return period and no outlook.
    """
    so_far = replace(network, record=network.record.until(month))
    latest = event_table(so_far).drop_duplicates("station_id", keep="last")
    ids = pd.Index(network.record.ids, name="station_id")
    rated = rate_droughts(latest.set_index("station_id").reindex(ids).reset_index(), curves)
    now = current_status(
        network.rain,
        so_far.record,
        rated.astype({"end": "str"}),
        drought,
        stale_after_months,
        month,
    )
    has_curve = now["station_id"].isin(ids[rated["region"].notna()])
    news = month_news(network.record, month)
    return outlook_tables(network, now[has_curve]) | {"now": now, "gauge_news": news}


def all_news(tables: Tables, gauges: pd.DataFrame) -> pd.DataFrame:
    """The table `news`, from `area_news` and `gauge_news`. `gauges` is indexed by id."""
    areas, at_gauges = tables["area_news"], tables["gauge_news"]
    parts = [
        areas.assign(name=areas["area"]),
        at_gauges.assign(name=at_gauges["station_id"].map(gauge_names(gauges))),
    ]
    kinds = dict.fromkeys(_NEWS, "str") | {"before": float, "after": float}
    return pd.concat([p.reindex(columns=_NEWS).astype(kinds) for p in parts], ignore_index=True)
