"""Looking back over the whole area: its droughts, its state at each scale, and its trends."""

import numpy as np
import pandas as pd

from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.status import index_at_scales
from droughtatlas.drought.trends import (
    SEASONS,
    area_totals,
    season_totals,
    sen_trends,
    with_verdicts,
)
from droughtatlas.drought.widespread import LEAST_REPORTING, network_droughts
from droughtatlas.spatial.classes import CLASSES, drought_classes
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.study.no_levels import empty_tables
from droughtatlas.study.stage import Regionalized, Screened, Tables

_OF_THE_AREA = {
    "network_droughts": "rank start end duration magnitude deficit_mm peak_month peak_share "
    "reporting_share censored",
    "drought_classes_by_scale": f"scale year month reporting_share {' '.join(CLASSES)}",
}


def look_back(screened: Screened, regions: Regionalized, shapes: Shapes) -> Tables:
    """The tables `network_droughts`, `drought_classes_by_scale` and `trends`.

    The area rests on the gauges that have return levels. Without any, only gauges have trends.
    """
    rain = screened.spi.rain
    if not screened.has_levels:
        return empty_tables(_OF_THE_AREA) | {"trends": trend_table(rain, np.zeros(len(rain.ids)))}
    used = screened.spi.of(regions.gauges.index)
    km2 = pd.Series(shapes.gauge_km2, used.rain.ids).reindex(rain.ids, fill_value=0.0)
    records = index_at_scales(used.rain, used.record.calibrated, used.zeros)
    classes = {scale: drought_classes(index, shapes.gauge_km2) for scale, index in records.items()}
    by_scale = pd.concat(classes, names=["scale"]).reset_index("scale")
    return {
        "network_droughts": network_droughts(used, shapes.gauge_km2),
        "drought_classes_by_scale": by_scale.reset_index(drop=True),
        "trends": trend_table(rain, km2.to_numpy()),
    }


def trend_table(rain: MonthlyRain, km2: np.ndarray) -> pd.DataFrame:
    """For each season, the trend of the study area and of each gauge, which stands for its `km2`.

    The area's seasons are judged together, and so are all seasons of all gauges.
    """
    of_area, of_gauges = [], []
    for months, end_month in SEASONS:
        totals = season_totals(rain.mm, months, end_month)
        whole = area_totals(totals, km2, LEAST_REPORTING)[None] if km2.any() else totals[:0]
        season = {"months": months, "end_month": end_month}
        of_area.append(sen_trends(whole, rain.first_year).assign(**season))
        of_gauges.append(sen_trends(totals, rain.first_year).assign(**season))
    gauges = pd.concat(of_gauges).sort_index(kind="stable")
    parts = [
        with_verdicts(pd.concat(of_area)).assign(scope="study area", station_id=None),
        with_verdicts(gauges).assign(scope="gauge", station_id=rain.ids[gauges.index]),
    ]
    table = pd.concat(parts, ignore_index=True).astype({"station_id": "str"})
    return table[list(dict.fromkeys(["scope", "station_id", "months", "end_month", *table]))]
