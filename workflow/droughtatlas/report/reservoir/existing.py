"""The report's part on an existing reservoir: how it serves its demands, and its outlook."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import dates as date_axis
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from droughtatlas.config.reservoirs import ALL_DEMANDS
from droughtatlas.report.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    FigureFolder,
    label,
    new_figure,
)
from droughtatlas.report.section import Block, Heading, Paragraph, Table
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.outlook import STORAGE_PERCENTS, Outlook, periods_ahead
from droughtatlas.reservoir.policy import NO_RATIONING, RATIONING, Policy
from droughtatlas.reservoir.study import NO_SEASONS, amount
from droughtatlas.wording import counted

_RULES = {RATIONING: "With rationing", NO_RATIONING: "Without rationing"}
_BANDS = {(5, 95): "#E0EEF6", (10, 90): "#BFDCEC", (25, 75): "#8CC0DC"}
_MONTHS_SHOWN = (1, 3, 6, 9, 12)


def findings(name: str, results: ReservoirResults, synthetic: bool) -> list[str]:
    """The shortage index and the yield, and the chance of running dry."""
    if not results.policy:
        return []
    table, unit = results.tables["operation"], results.study.basis.unit
    totals = table[(table.demand == ALL_DEMANDS) & (table.basis == table.basis.iloc[0])]
    run_by, in_full = totals.iloc[0], totals.iloc[-1]
    of_inflow = " of synthetic inflow" if synthetic and not results.study.basis.futures else ""
    found = [
        f"Reservoir '{name}' as built can supply {amount(in_full.at_shortage_index)} {unit} a year "
        f"at a shortage index of {results.settings.shortage_index:.3g}. Its demands of "
        f"{amount(run_by.volume)} give an index of {run_by.shortage_index:.2f} "
        f"{_RULES[run_by.rule].lower()}, in {run_by.basis}{of_inflow}."
    ]
    if results.study.basis.annual:
        found[0] += f" {NO_SEASONS}"
    if outlook := results.outlook:
        last = results.tables["outlook"].groupby("rule", sort=False).chance_dry_so_far.last()
        chances = " and ".join(f"{_chance(p)} {_RULES[str(r)].lower()}" for r, p in last.items())
        found.append(
            f"Reservoir '{name}' holds {amount(outlook.storage)} {unit} on "
            f"{outlook.start.dates[0]}. Its chance of running dry within 12 months is {chances}, "
            f"judged by {len(outlook.traces):,} {'synthetic' if synthetic else 'past'} years."
        )
        if outlook.hindcast_until:
            found[-1] += " That date is past, so this is a hindcast."
        if last.min() == 0:
            found[-1] += " A worse year than any of them can still come."
    return found


def blocks(results: ReservoirResults, folder: FigureFolder, volume_format: str) -> list[Block]:
    """Nothing, if there is no existing reservoir."""
    policy, tables = results.policy, results.tables
    if not policy:
        return []
    unit = results.study.basis.inflow.unit
    shown: list[Block] = []
    if outlook := results.outlook:
        caption = "The range of the storage in the next 12 months, over the rule curves."
        shown += [
            Heading(text="The next 12 months"),
            Paragraph(text=_about_traces(outlook, folder.synthetic)),
            folder.save(outlook_fan(policy, outlook, tables["outlook"], unit), "outlook", caption),
            _outlook_table(policy, tables["outlook"], volume_format),
        ]
    shown += [
        Heading(text="The reservoir as built"),
        Paragraph(
            text="It starts full, and the storage at the start of each period decides what share "
            "of each demand is served. The shortage index is 100 times the mean of the squared "
            "annual shortages, each as a share of the demand. So a shortage of 10% in every year "
            "gives 1. Rationing makes shortages more frequent, to keep the reservoir from running "
            "dry."
        ),
    ]
    for basis, rows in tables["operation"].groupby("basis", sort=False):
        shown.append(_operation_table(rows, f"Supply in {basis}.", volume_format))
    if len(series := tables["operation_series"]):
        caption = "The storage through the record, and the shortage of all demands together."
        shown.append(folder.save(history(series, unit), "existing", caption))
    return shown


def _about_traces(outlook: Outlook, synthetic: bool) -> str:
    years = counted(len(outlook.traces), "synthetic year" if synthetic else "past year")
    text = f"The reservoir is run from {outlook.start.dates[0]} through the inflow of {years}."
    if not outlook.follows_recent_inflow:
        return f"{text} The recent inflow is not known, so they are taken as they are."
    if not np.isnan(outlook.share_of_usual):
        text += f" The last month brought {outlook.share_of_usual:.0%} of its usual inflow."
    return f"{text} Each year is scaled to follow on from that month. No weather forecast is used."


def _outlook_table(policy: Policy, outlook: pd.DataFrame, volume_format: str) -> Table:
    dates = pd.DatetimeIndex(outlook.date.unique())
    today = dates[0] - pd.Timedelta(days=outlook.days_ahead.iloc[0])
    ahead = pd.DatetimeIndex([today + pd.DateOffset(months=months) for months in _MONTHS_SHOWN])
    rows = outlook[outlook.groupby("rule").cumcount().isin(dates.get_indexer(ahead, "nearest"))]
    storages = {"storage_p10": "Low (10%)", "storage_p50": "Median", "storage_p90": "High (90%)"}
    chances = {
        f"chance_stage_{stage}_so_far": f"Below '{name}'"
        for stage, name in enumerate(policy.curve_names, start=1)
    } | {"chance_dry_so_far": "Dry"}
    titles = {"rule": "Rule", "date": "Date"} | storages | chances
    table = rows.assign(rule=rows.rule.map(_RULES))[list(titles)].rename(columns=titles)
    formats = dict.fromkeys(storages.values(), volume_format)
    formats |= dict.fromkeys(chances.values(), ".1%" if rows.traces.max() > 100 else ".0%")
    caption = "The storage on each date, and the chance of each event at some time up to that date."
    return Table.of(table, caption, formats=formats)


def _operation_table(rows: pd.DataFrame, caption: str, volume_format: str) -> Table:
    columns = {
        "demand": ("Demand", ""),
        "volume": ("Asked a year", volume_format),
        "by_volume": ("Supplied", ".1%"),
        "shortage_index": ("Shortage index", ".2f"),
        "worst_year": ("Worst year's shortage", ".0%"),
        "failed_years": ("Years short", ","),
        "dry_years": ("Years dry", ","),
    }
    table = pd.DataFrame({title: rows[key] for key, (title, _) in columns.items()})
    table.insert(0, "Rule", rows.rule.map(_RULES))
    years = f"{rows.years.iloc[0]:,.1f}".removesuffix(".0")
    caption += f" That is {years} years. 'Years dry' counts those in which the reservoir ran dry."
    return Table.of(table, caption, formats=dict(columns.values()))


def _chance(share: float) -> str:
    """A small chance is not rounded to none, nor a large one to certainty."""
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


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
            share = f"{high - low}% of years"
            ax.fill_between(dates, storage[low], storage[high], color=colour, lw=0, label=share)
        ax.plot(dates, storage[50], color=BLUE, lw=1.8, label="Median")
        ax.plot(dates, top, color=GREY, lw=1, label="Full")
        _draw_curves(ax, policy, dates, periods)
        ax.plot(dates[0], outlook.storage, "o", color=INK, ms=4, clip_on=False, zorder=5)
        dry = _chance(rows.chance_dry_so_far.iloc[-1])
        ax.set(title=f"{_RULES[str(rule)]}: {dry} run dry", xlim=dates[[0, -1]])
        ax.xaxis.set_major_locator(date_axis.MonthLocator(range(1, 13, 2)))
        ax.xaxis.set_major_formatter(date_axis.DateFormatter("%b\n%Y"))
    axes[0, 0].set(ylabel=f"Storage ({unit})", ylim=(0, None))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def _draw_curves(ax: Axes, policy: Policy, dates: pd.DatetimeIndex, periods: np.ndarray) -> None:
    colours = cycle((ORANGE, RED, PURPLE, INK))
    for number, (name, curve) in enumerate(zip(policy.curve_names, policy.curves, strict=True)):
        storages, title = curve[periods] + policy.dead_storage, label(name, f"Curve {number + 1}")
        ax.plot(dates, storages, color=next(colours), lw=1.1, ls="--", label=title)
    if policy.dead_storage:
        ax.axhspan(0, policy.dead_storage, color=GREY, alpha=0.25, lw=0, label="Dead storage")


def history(series: pd.DataFrame, unit: str) -> Figure:
    """The storage under each rule, and below it the share of the demand that is not served."""
    figure, (above, below) = new_figure(2, height=3.6, sharex=True, height_ratios=(3, 2))
    rules = reversed(list(series.groupby("rule", sort=False)))
    for (rule, rows), colour in zip(rules, (ORANGE, BLUE), strict=False):
        dates = rows.date.to_numpy("datetime64[D]")
        above.plot(dates, rows.storage, color=colour, lw=0.9, label=_RULES[str(rule)])
        short = 100 * rows.shortage / (rows.shortage + rows.release)
        below.plot(dates, short, color=colour, lw=0.9, drawstyle="steps-post")
    above.set(ylabel=f"Storage\n({unit})", ylim=(0, None), xlim=dates[[0, -1]])
    below.set(ylabel="Shortage\n(% of demand)", ylim=(0, 100))
    figure.legend(loc="outside upper right", ncols=2)
    return figure
