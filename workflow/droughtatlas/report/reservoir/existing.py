"""The report's part on an existing reservoir or a system: how it serves, and its outlook."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import dates as date_axis
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from droughtatlas.config.reservoirs import ALL_DEMANDS
from droughtatlas.language import phrase, say
from droughtatlas.report.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    FigureFolder,
    new_figure,
)
from droughtatlas.report.reservoir.answers import Results, dry_chance
from droughtatlas.report.reservoir.figures import shade_modelled
from droughtatlas.report.reservoir.tables import ESTIMATE, FINE, plain_table
from droughtatlas.report.section import Block, Heading, Paragraph, Table
from droughtatlas.reservoir.outlook import STORAGE_PERCENTS, Outlook, months_ahead, periods_ahead
from droughtatlas.reservoir.policy import NO_RATIONING, RATIONING, Policy
from droughtatlas.reservoir.study import Basis
from droughtatlas.wording import sentences

_RULES = {RATIONING: phrase("With rationing"), NO_RATIONING: phrase("Without rationing")}
_BANDS = {(5, 95): "#E0EEF6", (10, 90): "#BFDCEC", (25, 75): "#8CC0DC"}
_MONTHS_SHOWN = (1, 3, 6, 9, 12)


def blocks(results: Results, folder: FigureFolder) -> list[Block]:
    """Nothing, if nothing is built yet."""
    policy, tables, unit = results.policy, results.tables, results.basis.unit
    if not policy:
        return []
    shown: list[Block] = []
    if outlook := results.outlook:
        caption = say("The range of the storage in the next 12 months, over the rule curves.")
        shown += [
            Heading(text=say("The next 12 months")),
            Paragraph(text=_about_traces(outlook, results)),
            folder.save(outlook_fan(policy, outlook, tables["outlook"], unit), "outlook", caption),
            _outlook_table(policy, tables["outlook"]),
        ]
    method = say(
        "It starts full, and the storage at the start of each period decides what share of each "
        "demand is served. The shortage index is 100 times the mean of the squared annual "
        "shortages, each as a share of the demand. So a shortage of 10% in every year gives 1. "
        "Rationing makes shortages more frequent, to keep the reservoir from running dry."
    )
    shown += [Heading(text=say("Supply as built")), Paragraph(text=method)]
    shown.append(_operation_table(tables["operation"], results.basis))
    if len(series := tables["operation_series"]):
        caption = say("The storage through the record, and the shortage of all demands together.")
        shown.append(folder.save(history(series, unit), "existing", caption))
    if len(silted := tables["sediment"]):
        shown.append(_sediment_table(silted[silted.basis == silted.basis.iloc[0]]))
    return shown


def details(results: Results) -> list[Block]:
    """The supply in a generator's own record, beside which its futures stand."""
    if not (results.policy and results.basis.futures and results.record.inflow):
        return []
    return [_operation_table(results.tables["operation"], results.record.basis(), folded=True)]


def _about_traces(outlook: Outlook, results: Results) -> str:
    if results.synthetic:
        text = phrase("It is run from {date} through the inflow of {n:,} synthetic years.")
    elif results.record.modelled:
        text = phrase("It is run from {date} through {n:,} past years, partly modelled from rain.")
    else:
        text = phrase("It is run from {date} through the inflow of {n:,} past years.")
    parts = [say(text, date=outlook.start.dates[0], n=len(outlook.traces))]
    if not np.isnan(share := outlook.share_of_usual):
        parts.append(say("The last month brought {share:.0%} of its usual inflow.", share=share))
    if outlook.follows_recent_inflow:
        parts.append(say("Each year is scaled to follow on from the last month."))
    else:
        parts.append(say("The recent inflow is not known, so they are taken as they are."))
    limits = say("No weather forecast is used, and a worse year than any of them can still come.")
    return sentences(*parts, limits)


def _rule_names(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(rule=[say(_RULES[rule]) for rule in rows.rule])


def _outlook_table(policy: Policy, outlook: pd.DataFrame) -> Table:
    columns = {
        "rule": (say("Rule"), ""),
        "date": (say("Date"), ""),
        "storage_p10": (say("Low (10%)"), FINE),
        "storage_p50": (say("Median"), FINE),
        "storage_p90": (say("High (90%)"), FINE),
        "level_p50": (say("Median level (m)"), ".1f"),
    }
    for stage, name in enumerate(policy.curve_names, start=1):
        columns[f"chance_stage_{stage}_so_far"] = (say("Below '{name}'", name=name), ".0%")
    columns["chance_dry_so_far"] = (say("Runs dry"), ".0%")
    caption = say(
        "The storage on each date, and the chance of each event at some time up to that date."
    )
    return plain_table(_rule_names(months_ahead(outlook, _MONTHS_SHOWN)), columns, caption)


def _operation_table(operation: pd.DataFrame, basis: Basis, folded: bool = False) -> Table:
    rows = _rule_names(operation[operation.basis == basis.whole])
    if rows.demand.nunique() == 2:  # the total would repeat the only demand
        rows = rows[rows.demand != ALL_DEMANDS].copy()
    rows["demand"] = rows.demand.replace(ALL_DEMANDS, say("all"))
    for count in ("failed_years", "dry_years"):  # a partial year may fail too
        rows[count] = (rows[count] / rows.years).clip(upper=1)
    columns = {
        "rule": (say("Rule"), ""),
        "demand": (say("Demand"), ""),
        "volume": (say("Asked a year"), FINE),
        "by_volume": (say("Supplied"), ".1%"),
        "shortage_index": (say("Shortage index"), ".2f"),
        "worst_year": (say("Worst year's shortage"), ".0%"),
        "failed_years": (say("Years short"), ".0%"),
        "dry_years": (say("Years run dry"), ".0%"),
    }
    caption = say(
        "Supply in {basis}. When the water runs dry, the demands that are listed first may still "
        "be served.",
        basis=basis.whole_in_words(),
    )
    return plain_table(rows, columns, caption, folded)


def _sediment_table(rows: pd.DataFrame) -> Table:
    columns = {
        "years_ahead": (say("Years from now"), ""),
        "active": (say("Usable storage"), FINE),
        "at_shortage_index": (say("Yield"), ESTIMATE),
        "share_of_today": (say("Share of today's yield"), ".0%"),
    }
    return plain_table(rows, columns, say("The yield as sediment takes the storage."))


def outlook_fan(policy: Policy, outlook: Outlook, table: pd.DataFrame, unit: str) -> Figure:
    """The percentiles of the storage over the rule curves, with a panel for each rule."""
    rules = table.groupby("rule", sort=False)
    figure, axes = new_figure(1, len(rules), sharey=True, squeeze=False)
    dates, periods = pd.to_datetime(outlook.start.dates), periods_ahead(policy, outlook.start)
    # The flood space of a period limits the storage at its end.
    top = policy.ceilings[np.r_[periods[0], periods[:-1]]] + policy.dead_storage
    for ax, (rule, rows) in zip(axes.flat, rules, strict=True):
        storage = {p: np.r_[outlook.storage, rows[f"storage_p{p:02}"]] for p in STORAGE_PERCENTS}
        for (low, high), colour in _BANDS.items():
            share = say("{percent}% of years", percent=high - low)
            ax.fill_between(dates, storage[low], storage[high], color=colour, lw=0, label=share)
        ax.plot(dates, storage[50], color=BLUE, lw=1.8, label=say("Median"))
        ax.plot(dates, top, color=GREY, lw=1, label=say("Full"))
        _draw_curves(ax, policy, dates, periods)
        ax.plot(dates[0], outlook.storage, "o", color=INK, ms=4, clip_on=False, zorder=5)
        dry = dry_chance(rows.chance_dry_so_far.iloc[-1], len(outlook.traces))
        title = say("{rule}: {share} run dry", rule=say(_RULES[str(rule)]), share=dry)
        ax.set(title=title, xlim=dates[[0, -1]])
        ax.xaxis.set_major_locator(date_axis.MonthLocator(range(1, 13, 3)))
        ax.xaxis.set_major_formatter(date_axis.DateFormatter("%Y-%m"))
    axes[0, 0].set(ylabel=say("Storage ({unit})", unit=unit), ylim=(0, None))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def _draw_curves(ax: Axes, policy: Policy, dates: pd.DatetimeIndex, periods: np.ndarray) -> None:
    colours = cycle((ORANGE, RED, PURPLE, INK))
    for name, curve in zip(policy.curve_names, policy.curves, strict=True):
        storages = curve[periods] + policy.dead_storage
        ax.plot(dates, storages, color=next(colours), lw=1.1, ls="--", label=name)
    if policy.dead_storage:
        ax.axhspan(0, policy.dead_storage, color=GREY, alpha=0.25, lw=0, label=say("Dead storage"))


def history(series: pd.DataFrame, unit: str) -> Figure:
    """The storage under each rule, and below it the share of the demand that is not served."""
    figure, (above, below) = new_figure(2, height=3.6, sharex=True, height_ratios=(3, 2))
    rules = reversed(list(series.groupby("rule", sort=False)))
    for (rule, rows), colour in zip(rules, (ORANGE, BLUE), strict=False):
        dates = rows.date.to_numpy("datetime64[D]")
        above.plot(dates, rows.storage, color=colour, lw=0.9, label=say(_RULES[str(rule)]))
        short = 100 * rows.shortage / (rows.shortage + rows.release)
        below.plot(dates, short, color=colour, lw=0.9, drawstyle="steps-post")
    if "modelled" in series:
        shade_modelled(above, dates, rows.modelled)
        shade_modelled(below, dates, rows.modelled, in_legend=False)
    above.set(ylabel=say("Storage\n({unit})", unit=unit), ylim=(0, None), xlim=dates[[0, -1]])
    below.set(ylabel=say("Shortage\n(% of demand)"), ylim=(0, 100))
    figure.legend(loc="outside upper right", ncols=3)
    return figure
