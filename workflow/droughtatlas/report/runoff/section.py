"""The report's section on one storm."""

from dataclasses import dataclass

import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report.figures import FigureFolder, label
from droughtatlas.report.phrases import rounded, rounded_range
from droughtatlas.report.runoff.figures import hydrographs
from droughtatlas.report.section import Answer, Block, Paragraph, ReportSection, Table
from droughtatlas.wording import counted, sentences

_MOST_PANELS, _MOST_PAIRS, _MOST_STORMS = 4, 45, 4
_SUMMARY = {
    "subbasin": phrase("Sub-basin"),
    "rain_mm": phrase("Rain (mm)"),
    "effective_rain_mm": phrase("Effective (mm)"),
    "peak_time": phrase("Time of peak"),
    "peak_m3s": phrase("Peak (m³/s)"),
    "peak_lower_m3s": phrase("Lower"),
    "peak_upper_m3s": phrase("Upper"),
    "clipped_share": phrase("Band cut at 0"),
}
_SCORES = {
    "storm": phrase("Storm"),
    "subbasin": phrase("Gauge"),
    "observations": phrase("Observations"),
    "nse": phrase("Nash-Sutcliffe"),
    "peak_error": phrase("Peak error"),
    "peak_delay_hours": phrase("Peak delay (h)"),
    "volume_error": phrase("Volume error"),
    "inside_band": phrase("Inside band"),
}
_PAIRS = {
    "subbasin": phrase("Sub-basin"),
    "other": phrase("With"),
    "covariance_m6s2": phrase("Covariance (m⁶/s²)"),
    "correlation": phrase("Correlation"),
}
_RANGES = {
    "subbasin": phrase("Sub-basin"),
    "key": phrase("Key"),
    "best": phrase("Best fit"),
    "lowest": phrase("Lowest"),
    "highest": phrase("Highest"),
}
_FORMATS = {
    "rain_mm": ",.1f",
    "effective_rain_mm": ",.1f",
    **dict.fromkeys(["peak_m3s", "peak_lower_m3s", "peak_upper_m3s"], ",.1f"),
    "peak_time": "%Y-%m-%d %H:%M",
    "clipped_share": ".0%",
    "peak_error": "+.0%",
    "peak_delay_hours": "+g",
    "volume_error": "+.0%",
    "inside_band": ".0%",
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
        return say("{percent:g}% band", percent=100 * self.confidence)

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
    caption = say("Outflow, under the rain that falls on each sub-basin.")
    return ReportSection(
        title=say("Storm runoff: {name}", name=storm.name),
        synthetic=figures.synthetic,
        answers=[Answer(topic=say("Peak flow"), text=_peak(storm, figures.synthetic))],
        blocks=[_picture(storm, storm.hydrograph, storm.paths, figures, "hydrograph", caption)],
        details=_details(storm, figures),
    )


def _details(storm: RoutedStorm, figures: FigureFolder) -> list[Block]:
    peaks = say(
        "Peaks of the modelled flow, with the {band} then. The last column is the share of the "
        "time in which the band's lower end is cut off at no flow.",
        band=storm.band,
    )
    blocks: list[Block] = [Paragraph(text=_method(storm)), _table(storm.summary, _SUMMARY, peaks)]
    names = {
        name: say("Calibration storm {number}", number=number)
        for number, name in enumerate(storm.calibration, start=1)
    }
    if not storm.scores.empty:
        caption = say(
            "Against observed flow. Only a storm other than those of the calibration tests the fit."
        )
        scores = storm.scores.replace({"storm": names | {"run": say("This storm")}})
        blocks.append(_table(scores, _SCORES, caption))
    for name, flows in list(storm.calibration.items())[:_MOST_STORMS]:
        caption = say(
            "{storm}: outflow, under the rain that falls on each sub-basin.", storm=names[name]
        )
        blocks.append(_picture(storm, flows, None, figures, name.replace(" ", "_"), caption))
    if not storm.parameter_sets.empty:
        blocks.append(_doubt(storm))
    digits = dict.fromkeys(storm.parameters.select_dtypes("number"), ".4g")
    caption = say("Parameters, under their keys in the config.")
    blocks.append(Table.of(storm.parameters, caption, formats=digits, folded=True))
    pairs = storm.covariance[storm.covariance["time"] == storm.highest["peak_time"]]
    if 1 < len(pairs) <= _MOST_PAIRS:
        caption = say("Covariance of outflows at the peak.")
        blocks.append(_table(pairs, _PAIRS, caption, folded=True))
    return blocks


def _method(storm: RoutedStorm) -> str:
    store = say("Each sub-basin is a linear reservoir.")
    if (storm.parameters["exponent"] > 1).any():
        store = say("Each sub-basin is a store that drains faster as it fills.")
    lag = say("Its outflow comes with a lag.") if storm.parameters["lag_hours"].any() else ""
    source = say("The parameters are as given in the config.")
    if storm.calibration:
        storms = counted(len(storm.calibration), "storm")
        source = say("The parameters are calibrated on {storms}.", storms=storms)
    band = say(
        "The {band} shows the effect of noise on the rain at each time. Doubt about the "
        "parameters is not in it.",
        band=storm.band,
    )
    if not storm.parameter_sets.empty:
        band = say(
            "The {band} shows the effect of noise on the rain at each time, and the doubt about "
            "the parameters. It does not allow for a wrong model.",
            band=storm.band,
        )
    return sentences(store, lag, source, band)


def _doubt(storm: RoutedStorm) -> Table:
    """Each key that differs between the parameter sets, with the range that they cover."""
    best = storm.parameters.set_index("subbasin").select_dtypes("number")
    sets = storm.parameter_sets.groupby("subbasin")[list(best)]
    columns = {"best": best, "lowest": sets.min(), "highest": sets.max()}
    table = pd.DataFrame({title: wide.loc[best.index].stack() for title, wide in columns.items()})
    table = table[table["lowest"] < table["highest"]].rename_axis(["subbasin", "key"])
    caption = say(
        "The fitted values, and their range in {count} refits. "
        "A wide range means that the record says little about that key.",
        count=storm.parameter_sets["set"].max(),
    )
    return _table(table.reset_index(), _RANGES, caption)


def _peak(storm: RoutedStorm, synthetic: bool) -> str:
    top = storm.highest
    gaps = {"basin": top["subbasin"], "peak": rounded(top["peak_m3s"])}
    parts = [say("The modelled flow at '{basin}' peaks at {peak} m³/s.", **gaps)]
    if synthetic:
        parts = [
            say("In this synthetic storm, the flow at '{basin}' peaks at {peak} m³/s.", **gaps)
        ]
    lower, upper = top["peak_lower_m3s"], top["peak_upper_m3s"]
    if rounded(lower) != rounded(upper):
        span = rounded_range(lower, upper)
        parts.append(say("Its {band} is {span} m³/s.", band=storm.band, span=span))
    here = (storm.scores["storm"] == "run") & (storm.scores["subbasin"] == top["subbasin"])
    for error in storm.scores.loc[here, "peak_error"].dropna():
        text = say("Against the gauge, the peak is off by {error:+.0%}.", error=error)
        if storm.is_in_sample:
            text = say(
                "Against the flow it was calibrated on, the peak is off by {error:+.0%}.",
                error=error,
            )
        parts.append(text)
    return sentences(*parts)


def _table(
    table: pd.DataFrame, titles: dict[str, str], caption: str, folded: bool = False
) -> Table:
    shown = Table.of(
        table[list(titles)], caption, formats=_FORMATS, folded=folded or len(table) > 12
    )
    return shown.model_copy(update={"header": [say(title) for title in titles.values()]})


def _picture(
    storm: RoutedStorm,
    flows: pd.DataFrame,
    paths: pd.DataFrame | None,
    figures: FigureFolder,
    name: str,
    caption: str,
) -> Block:
    """Gauged sub-basins are shown before others, and large flows before small ones."""
    tops = flows.groupby("subbasin", sort=False)[["observed_m3s", "mean_m3s"]].max()
    shown = tops.sort_values(list(tops), ascending=False).index[:_MOST_PANELS]
    titles = {
        basin: label(basin, say("Sub-basin {number}", number=number))
        for number, basin in enumerate(tops.index, start=1)
        if basin in shown
    }
    if len(shown) < len(tops):
        which = say("{shown} of {count} sub-basins are shown.", shown=len(shown), count=len(tops))
        caption = sentences(caption, which)
    return figures.save(hydrographs(flows, paths, titles, storm.band), name, caption)
