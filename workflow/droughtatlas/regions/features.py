"""What gauges are grouped by: place and climate, never the statistics that the tests judge."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.wording import counted

_NAMES = {
    "x": phrase("easting"),
    "y": phrase("northing"),
    "elevation_m": phrase("elevation"),
    "annual_mm": phrase("mean annual rainfall"),
    "season_x": phrase("January-July seasonality"),
    "season_y": phrase("April-October seasonality"),
}
_MOST_FILLED = 0.1


def climate(mm: np.ndarray) -> dict[str, np.ndarray]:
    """Mean annual rain and Markham's seasonality vector, for rows of whole years of months."""
    by_month = mm.reshape(len(mm), mm.shape[1] // 12, 12)
    years = (~np.isnan(by_month)).sum(axis=1)
    # A calendar month that was never read leaves the climate unknown.
    monthly = np.nansum(by_month, axis=1) / np.where(years > 0, years, np.nan)
    annual = monthly.sum(axis=1)
    shares = monthly / np.where(annual > 0, annual, 1)[:, None]
    angles = 2 * np.pi * np.arange(12) / 12
    return {
        "annual_mm": annual,
        "season_x": shares @ np.cos(angles),
        "season_y": shares @ np.sin(angles),
    }


def scaled_features(gauges: pd.DataFrame, xy: np.ndarray) -> tuple[pd.DataFrame, list[str]]:
    """The features from 0 to 1, and a notice for each that is dropped or filled in."""
    table = gauges.assign(x=xy[:, 0], y=xy[:, 1])[list(_NAMES)].astype(float)
    features, notices = {}, []
    for column, name in _NAMES.items():
        values = table[column].to_numpy(copy=True)
        absent = np.isnan(values)
        gaps = {"feature": say(name), "gauges": counted(int(absent.sum()), "gauge")}
        if absent.mean() > _MOST_FILLED:
            notices.append(
                say(
                    "Regions are formed without one feature: {feature} is missing at {gauges}.",
                    **gaps,
                )
            )
            continue
        if absent.any():
            values[absent] = values[~absent][KDTree(xy[~absent]).query(xy[absent])[1]]
            notices.append(
                say(
                    "To form regions the nearest gauge's value stands in where {feature} is "
                    "missing at {gauges}.",
                    **gaps,
                )
            )
        if np.ptp(values) <= 1e-9 * max(1.0, np.abs(values).max()):
            notices.append(
                say(
                    "Regions are formed without {feature}, which is the same at every gauge.",
                    **gaps,
                )
            )
            continue
        # Rounded, so that the last bits of a change of unit cannot steer the map's training.
        features[column] = np.round((values - values.min()) / np.ptp(values), 9)
    return pd.DataFrame(features, index=gauges.index), [Note(text) for text in notices]
