"""The tables of a generator's section."""

import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report.section import Table, Tone
from droughtatlas.report.streamflow.figures import METHODS, statistic_names
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.units import FlowUnit

_TONES: dict[str, Tone] = {"kept": "good", "partly kept": "caution"}
_TONES |= dict.fromkeys(["not kept", "too low", "too high"], "bad")
_HEADERS = {
    "statistic": phrase("Statistic"),
    "site": phrase("Site"),
    "source": phrase("Source"),
    "kept": phrase("Kept"),
    "too_low": phrase("Too low"),
    "too_high": phrase("Too high"),
    "verdict": phrase("Verdict"),
    "record": phrase("Record"),
    "ensemble": phrase("Ensemble"),
    "lower": phrase("Lower"),
    "upper": phrase("Upper"),
    "share_of_flows": phrase("Share of flows"),
    "volume_per_year": phrase("Volume per year"),
    "share_of_volume": phrase("Share of volume"),
    "years": phrase("Years"),
    "method": phrase("Method"),
    "harmonic": phrase("Harmonic"),
    "period_years": phrase("Period (years)"),
    "amplitude": phrase("Amplitude"),
    "variance_share": phrase("Share of variance"),
    "model": phrase("Model"),
    "residual_variance": phrase("Residual variance"),
    "aic": phrase("AIC"),
    "whiteness_p": phrase("Ljung-Box p"),
}
_FORMATS = {
    "share_of_flows": ".2%",
    "share_of_volume": ".3%",
    "volume_per_year": ",.4g",
    "variance_share": ".1%",
}
_LEVELS = {
    "magnitude": phrase("Return levels of magnitude ({unit})"),
    "duration": phrase("Return levels of duration ({unit})"),
    "intensity": phrase("Return levels of intensity ({unit})"),
}


def checks(summary: pd.DataFrame) -> list[Table]:
    """The verdicts of the review, counted by statistic. No table if nothing was judged."""
    judged = summary[summary["verdict"] != "not judged"]
    caption = say("Checks over all sites and periods")
    return [_judged(judged, ["kept", "too_low", "too_high"], caption)] if len(judged) else []


def extremes(review: pd.DataFrame, unit: FlowUnit) -> Table:
    """One site's statistics that have no season."""
    rows = review[review["period"].isna() & review["exceedance_percent"].isna()]
    caption = say(
        "Extremes and persistence (flows in {unit}, volumes in {volume_unit})",
        unit=unit,
        volume_unit=volume_unit(unit),
    )
    return _judged(rows, ["record", "ensemble", "lower", "upper"], caption, folded=True)


def clipping(clips: pd.DataFrame, unit: str) -> Table:
    """Shown open only if something was clipped."""
    caption = say("Negative flows set to zero, and the volume added ({unit})", unit=unit)
    shown = clips[["site", "share_of_flows", "volume_per_year", "share_of_volume"]]
    return _table(shown, caption, folded=len(clips) > 8 or not clips["share_of_flows"].any())


def return_levels(levels: pd.DataFrame, has_record: bool) -> list[Table]:
    """A table for each measure of a drought."""
    sources = ["ensemble", "record"] if has_record else ["ensemble"]
    tables = []
    for variable, rows in levels.groupby("variable", sort=False):
        long = rows.melt(["site", "return_period_years"], sources, "source")
        long["source"] = [say(METHODS[source]) for source in long["source"]]
        wide = long.pivot(index=["site", "source"], columns="return_period_years", values="value")
        wide = wide.loc[rows["site"].unique()]
        wide = wide.rename(columns=lambda period: say("{period:g} years", period=period))
        caption = say(_LEVELS[str(variable)], unit=say(rows["unit"].iloc[0]))
        folded = variable != "magnitude" or len(wide) > 16
        tables.append(_table(wide.reset_index(), caption, folded=folded))
    return tables


def dry_volumes(volumes: pd.DataFrame) -> Table:
    """One site's N-year totals, from the median down."""
    dry = volumes[volumes["probability"].isin([0.01, 0.02, 0.05, 0.1, 0.2, 0.5])]
    wide = dry.pivot(index=["years", "method"], columns="probability", values="volume")
    names = {method: say(name) for method, name in METHODS.items()}
    wide = wide.rename(columns="{:.0%}".format, index=names).reset_index()
    unit = volumes["unit"].iloc[0]
    return _table(wide, say("N-year totals ({unit}) by the chance of getting less", unit=unit))


def fits(harmonics: pd.DataFrame, models: pd.DataFrame) -> list[Table]:
    """The cycles of one site's record, and the time-series models of what they leave."""
    cycles = harmonics[["harmonic", "period_years", "amplitude", "variance_share"]]
    models = models[["model", "c1", "c2", "c3", "residual_variance", "aic", "whiteness_p"]]
    return [
        _table(cycles, say("Harmonics of the record")),
        _table(models.sort_values("aic"), say("Fits to the standardized record, best first")),
    ]


def _judged(rows: pd.DataFrame, columns: list[str], caption: str, folded: bool = False) -> Table:
    shown = rows[columns].assign(verdict=[say(verdict) for verdict in rows["verdict"]])
    shown.insert(0, "statistic", statistic_names(rows))
    return _table(shown, caption, [_TONES.get(verdict) for verdict in rows["verdict"]], folded)


def _table(
    rows: pd.DataFrame, caption: str, tones: list[Tone | None] | None = None, folded: bool = True
) -> Table:
    table = Table.of(rows, caption, formats=_FORMATS, tones=tones, folded=folded)
    table.header = [say(_HEADERS[name]) if name in _HEADERS else name for name in table.header]
    return table
