"""The report's section on one storm."""

from dataclasses import dataclass

import pandas as pd

from droughtatlas.report.figures import FigureFolder, label
from droughtatlas.report.runoff.figures import hydrographs
from droughtatlas.report.section import Block, Paragraph, ReportSection, Table
from droughtatlas.wording import counted

_MOST_PANELS, _MOST_PAIRS, _MOST_STORMS = 4, 45, 4
_SUMMARY = {
    "subbasin": "Sub-basin",
    "rain_mm": "Rain (mm)",
    "effective_rain_mm": "Effective (mm)",
    "peak_time": "Time of peak",
    "peak_m3s": "Peak (m³/s)",
    "peak_lower_m3s": "Lower",
    "peak_upper_m3s": "Upper",
    "clipped_share": "Band cut at 0",
}
_SCORES = {
    "storm": "Storm",
    "subbasin": "Gauge",
    "observations": "Observations",
    "nse": "Nash-Sutcliffe",
    "peak_error": "Peak error",
    "peak_delay_hours": "Peak delay (h)",
    "volume_error": "Volume error",
    "inside_band": "Inside band",
}
_PAIRS = {
    "subbasin": "Sub-basin",
    "other": "With",
    "covariance_m6s2": "Covariance (m⁶/s²)",
    "correlation": "Correlation",
}
_FORMATS = {
    "Rain (mm)": ",.1f",
    "Effective (mm)": ",.1f",
    "Time of peak": "%Y-%m-%d %H:%M",
    "Band cut at 0": ".0%",
    "Peak error": "+.0%",
    "Peak delay (h)": "+g",
    "Volume error": "+.0%",
    "Inside band": ".0%",
}


@dataclass(frozen=True)
class RoutedStorm:
    """The tables of ``droughtatlas.runoff.results``, and the calibration's hydrographs."""

    name: str
    confidence: float
    calibration: dict[str, pd.DataFrame]
    hydrograph: pd.DataFrame
    summary: pd.DataFrame
    parameters: pd.DataFrame
    parameter_sets: pd.DataFrame
    scores: pd.DataFrame
    covariance: pd.DataFrame
    paths: pd.DataFrame

    @property
    def band(self) -> str:
        """As in `90% band`."""
        return f"{100 * self.confidence:g}% band"

    @property
    def is_in_sample(self) -> bool:
        """The run shares times with the calibration, so its scores are no independent test."""
        times = self.hydrograph["time"]
        return any(times.isin(flows["time"]).any() for flows in self.calibration.values())

    @property
    def highest(self) -> pd.Series:
        """The summary of the sub-basin with the highest flow."""
        return self.summary.loc[self.summary["peak_m3s"].idxmax()]


def runoff_section(storm: RoutedStorm, figures: FigureFolder) -> ReportSection:
    """The section for one storm. Its figures are saved in `figures`."""
    blocks: list[Block] = [
        Paragraph(text=_method(storm)),
        _picture(storm, storm.hydrograph, storm.paths, figures, "hydrograph", "Outflow"),
        _table(storm.summary, _SUMMARY, f"Peaks of the modelled flow, with the {storm.band} then."),
    ]
    if not storm.scores.empty:
        caption = (
            "Against observed flow. Only a storm other than those of the calibration tests the fit."
        )
        blocks.append(_table(storm.scores, _SCORES, caption))
    for name, flows in list(storm.calibration.items())[:_MOST_STORMS]:
        subject = f"{name.capitalize()}: outflow"
        blocks.append(_picture(storm, flows, None, figures, name.replace(" ", "_"), subject))
    if not storm.parameter_sets.empty:
        blocks.append(_doubt(storm))
    digits = dict.fromkeys(storm.parameters.select_dtypes("number"), ".4g")
    blocks.append(Table.of(storm.parameters, "Parameters.", formats=digits, folded=True))
    pairs = storm.covariance[storm.covariance["time"] == storm.highest["peak_time"]]
    if 1 < len(pairs) <= _MOST_PAIRS:
        blocks.append(_table(pairs, _PAIRS, "Covariance of outflows at the peak.", folded=True))
    return ReportSection(
        title=f"Storm runoff: {storm.name}",
        findings=[_finding(storm, figures.synthetic)],
        synthetic=figures.synthetic,
        blocks=blocks,
    )


def _method(storm: RoutedStorm) -> str:
    store = "a linear reservoir"
    if (storm.parameters["exponent"] > 1).any():
        store = "a store that drains faster as it fills"
    lag = ", with a lag" if storm.parameters["lag_hours"].any() else ""
    source = "as given in the config"
    if storm.calibration:
        source = f"calibrated on {counted(len(storm.calibration), 'storm')}"
    doubt = ". Doubt about the parameters is not in it"
    if not storm.parameter_sets.empty:
        doubt = ", and the doubt about the parameters. It does not allow for a wrong model"
    return (
        f"Each sub-basin is {store}{lag}. The parameters are {source}. The {storm.band} shows "
        f"the effect of noise on the rain at each time{doubt}."
    )


def _doubt(storm: RoutedStorm) -> Table:
    """Each key that differs between the parameter sets, with the range that they cover."""
    best = storm.parameters.set_index("subbasin").select_dtypes("number")
    sets = storm.parameter_sets.groupby("subbasin")[list(best)]
    columns = {"Best fit": best, "Lowest": sets.min(), "Highest": sets.max()}
    table = pd.DataFrame({title: wide.loc[best.index].stack() for title, wide in columns.items()})
    table = table[table["Lowest"] < table["Highest"]].rename_axis(["Sub-basin", "Key"])
    caption = (
        f"The fitted values, and their range in {storm.parameter_sets['set'].max()} refits. "
        "A wide range means that the record says little about that key."
    )
    return Table.of(table.reset_index(), caption, folded=len(table) > 12)


def _finding(storm: RoutedStorm, synthetic: bool) -> str:
    top = storm.highest
    peak, lower, upper = (
        f"{flow:,.0f}" if flow >= 100 else f"{flow:.3g}"
        for flow in top[["peak_m3s", "peak_lower_m3s", "peak_upper_m3s"]]
    )
    band = f" ({storm.band}: {lower} to {upper})" if lower != upper else ""
    text = (
        f"In the {'synthetic ' if synthetic else ''}storm '{storm.name}', the modelled flow at "
        f"'{top['subbasin']}' peaks at {peak} m³/s{band}."
    )
    here = (storm.scores["storm"] == "run") & (storm.scores["subbasin"] == top["subbasin"])
    for score in storm.scores[here].dropna().itertuples():
        text += (
            f" Against {'the flow it was calibrated on' if storm.is_in_sample else 'the gauge'}, "
            f"the peak is off by {score.peak_error:+.0%} and the Nash-Sutcliffe efficiency is "
            f"{score.nse:.2f}."
        )
    return text


def _table(
    table: pd.DataFrame, titles: dict[str, str], caption: str, folded: bool = False
) -> Table:
    shown = table[list(titles)].rename(columns=titles)
    return Table.of(shown, caption, formats=_FORMATS, folded=folded or len(shown) > 12)


def _picture(
    storm: RoutedStorm,
    flows: pd.DataFrame,
    paths: pd.DataFrame | None,
    figures: FigureFolder,
    name: str,
    subject: str,
) -> Block:
    """Gauged sub-basins are shown before others, and large flows before small ones."""
    tops = flows.groupby("subbasin", sort=False)[["observed_m3s", "mean_m3s"]].max()
    shown = tops.sort_values(list(tops), ascending=False).index[:_MOST_PANELS]
    titles = {
        basin: label(basin, f"Sub-basin {number}")
        for number, basin in enumerate(tops.index, start=1)
        if basin in shown
    }
    which = (
        "each sub-basin" if len(shown) == len(tops) else f"{len(shown)} of {len(tops)} sub-basins"
    )
    caption = f"{subject} of {which}, under the rain that falls on it."
    return figures.save(hydrographs(flows, paths, titles, storm.band), name, caption)
