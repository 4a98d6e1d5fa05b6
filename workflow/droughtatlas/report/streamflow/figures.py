"""Figures of a generator's review, of flow droughts, and of a record's diagnostics."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from droughtatlas.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, new_figure

_SEASONAL = ("mean", "sd", "skew", "lag1")
_IN_FLOW_UNITS = ("mean", "sd", "flow_duration")
_IN_TABLES_ONLY = (
    *("annual_sd", "annual_lag1", "daily_change", "month_end_change", "greatest_flow"),
    *("zero_share", "zero_years"),
)
_NAMES = {
    "mean": "Mean",
    "sd": "Standard deviation",
    "skew": "Skew",
    "lag1": "Lag-one correlation",
    "log_mean": "Mean of logs",
    "log_sd": "Spread of logs",
    "log_skew": "Skew of logs",
    "log_lag1": "Lag-one of logs",
    "cross_correlation": "Cross-site correlation",
    "annual_sd": "Annual spread",
    "annual_lag1": "Annual lag-one",
    "flow_duration": "Flow-duration curve",
    "zero_share": "Share of time without flow",
    "zero_years": "Share of years without flow",
    "daily_change": "Day-to-day change",
    "month_end_change": "Change at month ends",
    "greatest_flow": "Greatest flow",
    "least_volume": "Least volumes",
    "storage": "Storage needed",
}
METHODS = {
    "lognormal": "Lognormal",
    "log_pearson": "Log-Pearson III",
    "weibull": "Weibull-Gumbel",
    "ensemble": "Ensemble",
    "record": "Record",
}
_probit = np.vectorize(NormalDist().inv_cdf, otypes=[float])


def statistic_names(rows: pd.DataFrame) -> list[str]:
    """What a reader calls each row of the review, or of its summary."""
    names = []
    for row in rows.reindex(columns=["statistic", "months", "draft_percent"]).itertuples():
        if pd.notna(row.months):
            names.append(f"Least {row.months:.0f}-month volume")
        elif pd.notna(row.draft_percent):
            names.append(f"Storage at {row.draft_percent:.0f}% draft")
        else:
            names.append(_NAMES[row.statistic])
    return names


def all_sites_review(review: pd.DataFrame, unit: str, target: str) -> Figure:
    """Each check as a point, the ensemble against the `target` that it was fitted to."""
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
        axes.set(title=_title(name, unit), xlabel=target)
    for axes in panels[::4]:
        axes.set_ylabel("Ensemble")
    return figure


def site_review(review: pd.DataFrame, unit: str, target: str) -> Figure:
    """One site's statistics in the ensemble's range."""
    seasonal = [name for name in _SEASONAL if (review["statistic"] == name).sum() > 1]
    single = review[review["period"].isna() & review["exceedance_percent"].isna()]
    single = single.dropna(subset="share_below")
    figure, panels = _panels(len(seasonal) + 1 + (not single.empty), 3, 2.1)
    for axes, name in zip(panels, seasonal, strict=False):
        rows = review[review["statistic"] == name]
        _in_range(axes, (rows["period"] - 0.5) * 12 / len(rows) + 0.5, rows, target)
        axes.set_xticks([1, 4, 7, 10], ["Jan", "Apr", "Jul", "Oct"])
        axes.set_title(_title(name, unit))
    axes, rows = panels[len(seasonal)], review[review["statistic"] == "flow_duration"]
    _in_range(axes, _probit(rows["exceedance_percent"] / 100), rows, target)
    _probability_axis(axes, "Time exceeded (%)")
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
        axes.set(title=f"Rank of the {target.lower()}", xlabel="Samples below (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def flow_droughts(
    index: pd.DataFrame, levels: pd.DataFrame, source: str, record: pd.DataFrame | None
) -> Figure:
    """The index of one series, and the return levels of magnitude and duration."""
    figure, (series, *panels) = new_figure(1, 3, height=2.4, width_ratios=[2.2, 1, 1])
    time = _in_years(index)
    if record is not None and (is_modelled := record["status"] == "modelled").any():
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
        source += " (shaded: modelled)"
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
    series.set(title=f"Streamflow index of {source}", xlabel="Year", ylabel="SSI")
    series.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for axes, variable in zip(panels, ("magnitude", "duration"), strict=True):
        rows = levels[levels["variable"] == variable]
        periods = rows["return_period_years"]
        x = np.log(periods)
        axes.plot(x, rows["ensemble"], ".-", color=BLUE, label="Ensemble")
        if rows["record"].notna().any():
            bounds = rows["sample_lower"], rows["sample_upper"]
            axes.fill_between(
                x, *bounds, color=BLUE, alpha=0.18, lw=0, label="Record-length samples"
            )
            axes.plot(x, rows["record"], "o", color=INK, ms=3, label="Record")
        every = -(-len(x) // 5)
        axes.set_xticks(x[::every], [f"{period:g}" for period in periods[::every]])
        axes.set(
            title=f"{variable.title()} ({rows['unit'].iloc[0]})", xlabel="Return period (years)"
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
                label=METHODS[method],
            )
        _probability_axis(axes, "Chance of less (%)")
        axes.set_title(f"{years} year{'s' if years > 1 else ''}")
    grid[0, 0].set_ylabel(f"Volume a year ({volumes['unit'].iloc[0]})")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure


def record_diagnostics(correlogram: pd.DataFrame, spectrum: pd.DataFrame, step: str) -> Figure:
    """The correlogram and the spectrum, with and without the seasons."""
    figure, (lags, powers) = new_figure(1, 2, height=2.3)
    series = {"flow": "Flow"} | ({} if step == "year" else {"standardized": "Seasons removed"})
    for column, name in series.items():
        lags.plot(correlogram["lag"], correlogram[column], ".-", ms=3, label=name)
        powers.plot(spectrum["cycles_per_year"], spectrum[column])
    limit = correlogram["limit"].iloc[0]
    lags.axhspan(-limit, limit, color=GREY, alpha=0.2, lw=0, label="Independent values, 95%")
    lags.set(title="Correlogram", xlabel=f"Lag ({step}s)")
    lags.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    lags.legend()
    powers.axhline(1, color=GREY, lw=0.7)
    powers.set(title="Smoothed spectrum (white noise is 1)", xlabel="Cycles a year", ylim=(0, None))
    return figure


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
        return f"Spread, SD ({unit})"
    name = "Flow duration" if statistic == "flow_duration" else _NAMES[statistic]
    return f"{name} ({unit})" if statistic in _IN_FLOW_UNITS else name


def _in_range(axes: Axes, x: pd.Series | np.ndarray, rows: pd.DataFrame, target: str) -> None:
    axes.fill_between(
        x, rows["lower"], rows["upper"], color=BLUE, alpha=0.18, lw=0, label="5 to 95% of samples"
    )
    axes.plot(x, rows["ensemble"], color=BLUE, label="Ensemble")
    if rows["record"].notna().any():
        axes.plot(x, rows["record"], "o", color=INK, ms=3, label=target)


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
