"""Figures of a reservoir: storage against yield, rule curves, and a run through the record."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from droughtatlas.language import say
from droughtatlas.report.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, new_figure
from droughtatlas.reservoir.operation import STANDARD
from droughtatlas.reservoir.study import WHOLE_RECORD, Study, target_name

MOST_PANELS = 3


def storage_yield(study: Study, futures: pd.DataFrame | None = None) -> Figure:
    """The yield model beside sequent peak; for an ensemble, also the curves by reliability."""
    figure, axes = new_figure(
        1, 1 if futures is None else 2, sharex=True, sharey=True, squeeze=False
    )
    ax, table = axes[0, 0], study.single
    _line(ax, table, "over_year", say("Yield model, over-year part"), color=SKY, marker="s")
    _line(ax, table, "active", say("Yield model"), color=BLUE, marker="s")
    peak = say("Sequent peak of annual inflow") if study.basis.annual else say("Sequent peak")
    _line(ax, table, "sequent_peak", peak, color=INK, marker="o", ls="--", mfc="none")
    _line(
        ax,
        table[table.model_error < 0],
        "active",
        say("Yield model too small"),
        color=RED,
        marker="v",
        ls="",
        ms=6,
    )
    if futures is None:
        larger = table[table.design_from == WHOLE_RECORD]
        _line(
            ax,
            larger,
            "whole_record",
            say("Whole record, where larger"),
            color=ORANGE,
            marker="D",
            ls="",
        )
    else:
        ax.set_title(say("Median of the futures"))
        ax, table = axes[0, 1], futures[futures.secondary == 0]
        ax.set_title(say("Sequent peak, with 90% sampling intervals"))
        for (share, rows), colour in zip(
            table.groupby("reliability"), (GREEN, ORANGE, RED), strict=True
        ):
            _line(
                ax,
                rows,
                "storage",
                say("Enough in {share:.0%} of futures", share=share),
                color=colour,
                marker="o",
            )
            # A missing bound is open, so its bar is drawn on one side only.
            bounds = rows[["lower", "upper"]].where(np.isfinite, rows.storage, axis=0)
            ax.vlines(rows["yield"], bounds.lower, bounds.upper, color=colour, alpha=0.4, lw=3)
        _line(ax, rows, "record", say("The record alone"), color=INK, marker="D", ls=":")
    unit = study.basis.unit
    for ax in axes.flat:
        ax.set_xlabel(say("Firm yield ({unit} a year)", unit=unit))
        ax.set_ylabel(say("Active storage ({unit})", unit=unit))
        ax.set_ylim(bottom=0)
        ax.label_outer()
        if ax.lines:
            ax.legend(loc="upper left")
    return figure


def _line(ax: Any, table: pd.DataFrame, column: str, label: str, **style: Any) -> None:
    known = table[np.isfinite(table[column])]
    if len(known):
        ax.plot(known["yield"], known[column], label=label, clip_on=False, **{"ms": 4} | style)


def rule_curves(study: Study, curves: pd.DataFrame) -> Figure:
    """The zones of each pair of yields or, without pairs, the one curve of each firm yield."""
    pairs = [rows for _, rows in curves[curves.secondary > 0].groupby("target")]
    figure, axes = new_figure(1, len(pairs[:MOST_PANELS]) or 1, height=2.9, squeeze=False)
    for ax, rows in zip(axes.flat, pairs, strict=False):
        days, lower, upper = _closed(rows, "lower", "upper")
        zones = (
            (0, lower, RED, say("Firm yield only")),
            (lower, upper, ORANGE, say("Firm and secondary")),
            (upper, rows.active.iloc[0], BLUE, say("All that is asked")),
        )
        for bottom, top, colour, label in zones:
            ax.fill_between(days, bottom, top, color=colour, alpha=0.3, lw=0, label=label)
        ax.plot(days, lower, days, upper, color=INK, lw=1)
        ax.set_title(_yield_name(*rows[["yield", "secondary"]].iloc[0]))
    if not pairs:
        for firm, rows in curves.groupby("yield"):
            axes[0, 0].plot(*_closed(rows, "lower"), label=_yield_name(firm, 0))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right upper")
    months = np.roll(np.arange(1, 13), 1 - study.basis.inflow.year_start).tolist()
    starts = np.cumsum([0, *(calendar.monthrange(2001, month)[1] for month in months[:-1])])
    for ax in axes.flat:
        ax.set_xticks(starts, list(map(str, months)))
        ax.set(xlabel=say("Month"), xlim=(0, 365), ylim=(0, None))
    axes[0, 0].set_ylabel(say("Active storage ({unit})", unit=study.basis.unit))
    return figure


def _yield_name(firm: Any, secondary: float) -> str:
    return say("Yield {volume}", volume=target_name(firm, secondary))


def shade_modelled(
    ax: Axes, times: np.ndarray, modelled: pd.Series, in_legend: bool = True
) -> None:
    """Tint the periods that start at `times` where their inflow is modelled."""
    title = say("Inflow modelled from rain") if in_legend else None
    style: dict[str, Any] = {"color": GREEN, "alpha": 0.12, "lw": 0, "label": title, "step": "post"}
    ax.fill_between(times, modelled.to_numpy(float), transform=ax.get_xaxis_transform(), **style)


def _closed(rows: pd.DataFrame, *columns: str) -> list[np.ndarray]:
    """Days into the water year and the curves, which end the year where they began."""
    days = pd.to_datetime("2001-" + rows.day).dt.day_of_year.to_numpy()
    return [np.r_[(days - days[0]) % 365, 365], *(np.r_[rows[c], rows[c].iloc[0]] for c in columns)]


def operation(study: Study, runs: pd.DataFrame) -> Figure:
    """Storage and annual release of one design under each rule."""
    figure, (above, below) = new_figure(2, height=3.8, sharex=True, height_ratios=(3, 2))
    inflow = study.basis.inflow.with_partial_years()
    years, periods = inflow.volumes.shape
    time = inflow.first_year + np.arange(years * periods + 1) / periods
    for (rule, rows), colour in zip(runs.groupby("rule", sort=False), (BLUE, ORANGE), strict=False):
        # The last period before a gap still shows where it ended.
        storage = pd.Series(np.r_[rows.storage, np.nan]).fillna(
            pd.Series(np.r_[np.nan, rows.end_storage])
        )
        above.plot(
            time,
            storage,
            color=colour,
            lw=0.9,
            label=say("Standard rule") if rule == STANDARD else say("Rule curves"),
        )
        released = rows.release.to_numpy().reshape(years, periods).sum(axis=1)
        below.stairs(released, time[::periods], baseline=None, color=colour, lw=1.2)
    firm, secondary = runs[["yield", "secondary"]].iloc[0]
    below.hlines([firm, firm + secondary], *time[[0, -1]], color=GREY, lw=0.7, ls="--", zorder=0)
    if "modelled" in rows:
        shade_modelled(above, time[:-1], rows.modelled)
    for year in inflow.gaps:
        for ax in (above, below):
            ax.axvspan(year, year + 1, color=GREY, alpha=0.2, lw=0)
    above.set(ylabel=say("Active storage\n({unit})", unit=study.basis.unit), ylim=(0, None))
    above.set_title(_yield_name(firm, secondary))
    below.set(
        ylabel=say("Release\n({unit} a year)", unit=study.basis.unit),
        xlabel=say("Water year"),
        xlim=time[[0, -1]],
    )
    below.set_ylim(0, 1.08 * below.get_ylim()[1])
    below.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper right", ncols=3)
    return figure
