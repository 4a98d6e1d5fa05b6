"""Figures of a generator's review, of flow droughts, and of a record's diagnostics."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from droughtatlas.language import phrase, say
from droughtatlas.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, new_figure
from droughtatlas.wording import counted

_SEASONAL = ("mean", "sd", "skew", "lag1")
_IN_FLOW_UNITS = ("mean", "sd", "flow_duration")
_IN_TABLES_ONLY = (
    *("annual_sd", "annual_lag1", "daily_change", "month_end_change", "greatest_flow"),
    *("zero_share", "zero_years"),
)
_NAMES = {
    "mean": phrase("Mean"),
    "sd": phrase("Standard deviation"),
    "skew": phrase("Skew"),
    "lag1": phrase("Lag-one correlation"),
    "log_mean": phrase("Mean of logs"),
    "log_sd": phrase("Spread of logs"),
    "log_skew": phrase("Skew of logs"),
    "log_lag1": phrase("Lag-one of logs"),
    "cross_correlation": phrase("Cross-site correlation"),
    "annual_sd": phrase("Annual spread"),
    "annual_lag1": phrase("Annual lag-one"),
    "flow_duration": phrase("Flow-duration curve"),
    "zero_share": phrase("Share of time without flow"),
    "zero_years": phrase("Share of years without flow"),
    "daily_change": phrase("Day-to-day change"),
    "month_end_change": phrase("Change at month ends"),
    "greatest_flow": phrase("Greatest flow"),
    "least_volume": phrase("Least volumes"),
    "storage": phrase("Storage needed"),
}
METHODS = {
    "lognormal": phrase("Lognormal"),
    "log_pearson": phrase("Log-Pearson III"),
    "weibull": phrase("Weibull-Gumbel"),
    "ensemble": phrase("Ensemble"),
    "record": phrase("Record"),
}
_LAGS = {
    "year": phrase("Lag (years)"),
    "month": phrase("Lag (months)"),
    "dekad": phrase("Lag (ten-day periods)"),
}
_probit = np.vectorize(NormalDist().inv_cdf, otypes=[float])


def statistic_names(rows: pd.DataFrame) -> list[str]:
    """What a reader calls each row of the review, or of its summary."""
    names = []
    for row in rows.reindex(columns=["statistic", "months", "draft_percent"]).itertuples():
        if pd.notna(row.months):
            names.append(say("Least {months:.0f}-month volume", months=row.months))
        elif pd.notna(row.draft_percent):
            names.append(say("Storage at {percent:.0f}% draft", percent=row.draft_percent))
        else:
            names.append(say(_NAMES[row.statistic]))
    return names


def all_sites_review(review: pd.DataFrame, unit: str, has_record: bool) -> Figure:
    """Each check as a point, the ensemble against what it was fitted to."""
    known = review.dropna(subset=["record", "ensemble"])
    shown = [name for name in known["statistic"].unique() if name not in _IN_TABLES_ONLY]
    figure, panels = _panels(len(shown), 4, 2.0)
    for axes, name in zip(panels, shown, strict=True):
        rows = known[known["statistic"] == name]
        if name in (*_IN_FLOW_UNITS, "least_volume", "storage"):
            rows = rows[(rows["record"] > 0) & (rows["ensemble"] > 0)]
            _logarithmic(axes, "xy", rows["record"])
        outside = rows["verdict"].isin(["too low", "too high"])
        for part, colour in ((rows[~outside], BLUE), (rows[outside], RED)):
            axes.plot(
                part["record"],
                part["ensemble"],
                ".",
                color=colour,
                ms=3,
                rasterized=len(rows) > 500,
            )
        span = [rows["record"].min(), rows["record"].max()]
        axes.plot(span, span, color=GREY, lw=0.7, zorder=0)
        axes.set(title=_title(name, unit), xlabel=_target(has_record))
    for axes in panels[::4]:
        axes.set_ylabel(say("Ensemble"))
    return figure


def site_review(review: pd.DataFrame, unit: str, has_record: bool) -> Figure:
    """One site's statistics in the ensemble's range."""
    seasonal = [name for name in _SEASONAL if (review["statistic"] == name).sum() > 1]
    single = review[review["period"].isna() & review["exceedance_percent"].isna()]
    single = single.dropna(subset="share_below")
    figure, panels = _panels(len(seasonal) + 1 + (not single.empty), 3, 2.1)
    for axes, name in zip(panels, seasonal, strict=False):
        rows = review[review["statistic"] == name]
        _in_range(axes, (rows["period"] - 0.5) * 12 / len(rows) + 0.5, rows, has_record)
        axes.set_xticks([1, 4, 7, 10], [say("Jan"), say("Apr"), say("Jul"), say("Oct")])
        axes.set_title(_title(name, unit))
    axes, rows = panels[len(seasonal)], review[review["statistic"] == "flow_duration"]
    _in_range(axes, _probit(rows["exceedance_percent"] / 100), rows, has_record)
    _probability_axis(axes, say("Time exceeded (%)"))
    if (rows[["record", "lower"]].min(axis=1) > 0).all():
        _logarithmic(axes, "y", rows["ensemble"])
    axes.set_title(_title("flow_duration", unit))
    if not single.empty:
        axes = panels[-1]
        names = statistic_names(single)
        colours = np.where(single["verdict"].isin(["too low", "too high"]), RED, INK)
        axes.axvspan(5, 95, color=BLUE, alpha=0.18, lw=0)
        axes.scatter(100 * single["share_below"], names, c=colours, s=12, clip_on=False)
        axes.set(xlim=(0, 100), ylim=(len(names) - 0.5, -0.5), xticks=[5, 50, 95])
        axes.yaxis.tick_right()
        axes.tick_params("y", length=0)
        title = say("Rank of the record") if has_record else say("Rank of the published value")
        axes.set(title=title, xlabel=say("Samples below (%)"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def flow_droughts(index: pd.DataFrame, levels: pd.DataFrame, record: pd.DataFrame | None) -> Figure:
    """The index of one series, and the return levels of magnitude and duration."""
    figure, (series, *panels) = new_figure(1, 3, height=2.4, width_ratios=[2.2, 1, 1])
    time = _in_years(index)
    title = say("Streamflow index of the record")
    if record is None:
        title = say("Streamflow index of synthetic realization 1")
    elif (is_modelled := record["status"] == "modelled").any():
        whole_height = series.get_xaxis_transform()
        series.fill_between(
            _in_years(record),
            0,
            1,
            where=is_modelled,
            step="mid",
            transform=whole_height,
            color=ORANGE,
            alpha=0.15,
            lw=0,
        )
        title = say("Streamflow index (shaded: modelled)")
    series.plot(time, index["ssi"], color=GREY, lw=0.5)
    series.fill_between(
        time,
        index["ssi"],
        where=index["ssi"] < 0,
        interpolate=True,
        color=RED,
        lw=0,
        rasterized=True,
    )
    series.set(title=title, xlabel=say("Year"), ylabel="SSI")
    series.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    titles = {"magnitude": phrase("Magnitude ({unit})"), "duration": phrase("Duration ({unit})")}
    for axes, variable in zip(panels, titles, strict=True):
        rows = levels[levels["variable"] == variable]
        periods = rows["return_period_years"]
        x = np.log(periods)
        axes.plot(x, rows["ensemble"], ".-", color=BLUE, label=say("Ensemble"))
        if rows["record"].notna().any():
            bounds = rows["sample_lower"], rows["sample_upper"]
            axes.fill_between(
                x, *bounds, color=BLUE, alpha=0.18, lw=0, label=say("Record-length samples")
            )
            axes.plot(x, rows["record"], "o", color=INK, ms=3, label=say("Record"))
        every = -(-len(x) // 5)
        axes.set_xticks(x[::every], [f"{period:g}" for period in periods[::every]])
        axes.set(
            title=say(titles[variable], unit=say(rows["unit"].iloc[0])),
            xlabel=say("Return period (years)"),
        )
        axes.set_ylim(bottom=0)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def volume_curves(volumes: pd.DataFrame) -> Figure:
    """The N-year totals as yearly means, so that the panels share a scale."""
    durations = sorted(set(volumes["years"]))
    figure, grid = new_figure(
        1, len(durations), height=2.5, sharex=True, sharey=True, squeeze=False
    )
    styles = dict(zip(METHODS, (ORANGE, GREEN, PURPLE, BLUE, INK), strict=True))
    for axes, years in zip(grid[0], durations, strict=True):
        for method, rows in volumes[volumes["years"] == years].groupby("method", sort=False):
            axes.plot(
                _probit(rows["probability"]),
                rows["volume"] / years,
                "." if method == "record" else "-",
                color=styles[method],
                label=say(METHODS[method]),
            )
        _probability_axis(axes, say("Chance of less (%)"))
        axes.set_title(counted(years, "year"))
    grid[0, 0].set_ylabel(say("Volume a year ({unit})", unit=volumes["unit"].iloc[0]))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure


def record_diagnostics(correlogram: pd.DataFrame, spectrum: pd.DataFrame, step: str) -> Figure:
    """The correlogram and the spectrum, with and without the seasons."""
    figure, (lags, powers) = new_figure(1, 2, height=2.3)
    series = {"flow": say("Flow")}
    if step != "year":
        series["standardized"] = say("Seasons removed")
    for column, name in series.items():
        lags.plot(correlogram["lag"], correlogram[column], ".-", ms=3, label=name)
        powers.plot(spectrum["cycles_per_year"], spectrum[column])
    limit = correlogram["limit"].iloc[0]
    lags.axhspan(-limit, limit, color=GREY, alpha=0.2, lw=0, label=say("Independent values, 95%"))
    lags.set(title=say("Correlogram"), xlabel=say(_LAGS[step]))
    lags.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    lags.legend()
    powers.axhline(1, color=GREY, lw=0.7)
    powers.set(
        title=say("Smoothed spectrum (white noise is 1)"),
        xlabel=say("Cycles a year"),
        ylim=(0, None),
    )
    return figure


def _target(has_record: bool) -> str:
    return say("Record") if has_record else say("Published value")


def _in_years(rows: pd.DataFrame) -> pd.Series:
    return rows["year"] + (rows["month"].fillna(1) - 1) / 12


def _panels(count: int, columns: int, row_height: float) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure, grid = new_figure(
        rows, min(count, columns), height=rows * row_height + 0.2, squeeze=False
    )
    for unused in grid.flat[count:]:
        unused.remove()
    for axes in grid.flat[:count]:
        axes.locator_params(nbins=4)
    return figure, list(grid.flat[:count])


def _title(statistic: str, unit: str) -> str:
    if statistic == "sd":
        return say("Spread, SD ({unit})", unit=unit)
    name = say("Flow duration") if statistic == "flow_duration" else say(_NAMES[statistic])
    return f"{name} ({unit})" if statistic in _IN_FLOW_UNITS else name


def _in_range(axes: Axes, x: pd.Series | np.ndarray, rows: pd.DataFrame, has_record: bool) -> None:
    axes.fill_between(
        x,
        rows["lower"],
        rows["upper"],
        color=BLUE,
        alpha=0.18,
        lw=0,
        label=say("5 to 95% of samples"),
    )
    axes.plot(x, rows["ensemble"], color=BLUE, label=say("Ensemble"))
    if rows["record"].notna().any():
        axes.plot(x, rows["record"], "o", color=INK, ms=3, label=_target(has_record))


def _probability_axis(axes: Axes, name: str) -> None:
    percents = np.array([1, 10, 50, 90, 99])
    axes.set_xticks(_probit(percents / 100), percents)
    axes.set_xlabel(name)


def _logarithmic(axes: Axes, which: str, values: pd.Series) -> None:
    """Plain numbers on log axes, if `values` span enough to need them."""
    if not values.max() > 10 * values.min():
        return
    steps = (1,) if values.max() > 100 * values.min() or "x" in which else (1, 3)
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=steps, numticks=4 if name == "x" else 6))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
        axis.set_minor_locator(NullLocator())


def _short(value: float) -> str:
    return f"{value:g}" if value < 1e4 else EngFormatter(sep="")(value)
