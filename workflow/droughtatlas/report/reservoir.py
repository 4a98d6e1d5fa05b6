"""A reservoir's section of the report."""

import math

import numpy as np
import pandas as pd

from droughtatlas.report import reservoir_existing as existing
from droughtatlas.report import reservoir_figures as draw
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection, Table, Tone
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.ensemble import BELOW_RECORD, DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import ANNUAL_LIMITS, FORESIGHT, secondary_shortfall
from droughtatlas.reservoir.operation import MEASURES, STANDARD
from droughtatlas.reservoir.study import (
    CAPACITY,
    LOWER_BOUND,
    WHOLE_RECORD,
    WRAPS,
    Study,
    amount,
    sentences,
    target_name,
)
from droughtatlas.timesteps.year import STEP_ADJECTIVES
from droughtatlas.wording import counted

_NEED_COLUMNS = {
    "failure_years": "Failure years",
    "design": "Storage needed",
    "design_total": "With dead and flood storage",
    "sequent_peak": "Sequent peak",
    "whole_record": "Whole record",
    "if_gaps_were_driest": "If gaps were the driest year",
    "last_full": "Last full",
    "empty": "Empty",
}
_MODEL_COLUMNS = {
    "over_year": "Over-year",
    "within_year": "Within-year",
    "total": "Total",
    "active": "Yield model, active",
    "sequent_peak": "Sequent peak",
}


def reservoir_section(name: str, results: ReservoirResults, folder: FigureFolder) -> ReportSection:
    """The section for a record or an ensemble. Its figures are saved in `folder`."""
    study, by_share = results.study, results.raw_tables.get("storage_yield_reliability")
    blocks = [_introduction(study), *existing.blocks(results, folder, _volume_format(study))]
    blocks.append(Heading(text="Storage and yield"))
    caption = "Active storage against firm yield."
    if by_share is None:
        findings = _record_finding(name, study, folder.synthetic)
    else:
        findings = _ensemble_finding(name, study, by_share)
        blocks += _futures(study, by_share, results.raw_tables["futures"].mean_inflow)
        caption += (
            " A curve stops where no storage is enough, and a bar without an upper half has no "
            "upper bound."
        )
    blocks += _sizing(study)
    if np.isfinite(study.single.sequent_peak).any():
        blocks.append(folder.save(draw.storage_yield(study, by_share), "storage_yield", caption))
    blocks += _yields(study, results.settings.shortage_index) + _operation(study, folder)
    if results.policy and not results.settings.yields:
        findings = []  # nobody asked for a new storage
    if shortfall := secondary_shortfall(study):
        findings.append(f"Reservoir '{name}': {shortfall}")
    findings += existing.findings(name, results, folder.synthetic)
    return ReportSection(
        title=f"Reservoir: {name}", findings=findings, synthetic=folder.synthetic, blocks=blocks
    )


def _record_finding(name: str, study: Study, synthetic: bool) -> list[str]:
    """The storage of the largest yield that has one, and which of the two methods gave it."""
    basis, possible = study.basis, study.single[np.isfinite(study.single.design)]
    if possible.empty:
        return []
    row = possible.iloc[-1]
    text = (
        f"Reservoir '{name}': a firm yield of {amount(row['yield'])} {basis.unit} a year needs "
        f"{amount(row.design)} {basis.unit} of {_kind(study)} storage"
    )
    if row.design_from == WHOLE_RECORD:
        text += (
            f", by one pass over the whole record. It is empty on {row.whole_record_end}. Sequent "
            f"peak on {basis} gives only {amount(row.sequent_peak)}."
        )
    else:
        text += f", by sequent peak on {basis}."
        if WRAPS in row.note:
            text += (
                " That joins the record's end to its start; one pass over the whole record needs "
                f"{amount(row.whole_record)}."
            )
    remarks = {
        "The seasons need more on top.": basis.annual,
        LOWER_BOUND: basis.inflow.gaps,
        "The inflow is synthetic.": synthetic,
    }
    return [f"{text} {sentences(remarks)}".strip()]


def _ensemble_finding(name: str, study: Study, by_share: pd.DataFrame) -> list[str]:
    """The same for 90% of the futures. It gives way to the record where that needed more."""
    row, unit = _headline_row(by_share), study.basis.unit
    if row is None:
        return []
    supply, futures = (
        f"{amount(row['yield'])} {unit} a year",
        f"{row.reliability:.0%} of {study.basis}",
    )
    if BELOW_RECORD not in row.note:
        text = (
            f"{amount(row.storage)} {unit} of {_kind(study)} storage supplies {supply} without "
            f"fail in {futures}."
        )
        if np.isfinite(row.lower) and np.isfinite(row.upper):
            text += f" More futures may give {amount(row.lower)} to {amount(row.upper)}."
        if not np.isnan(row.record):
            text += f" The record needed {amount(row.record)}."
    else:
        needed = "no storage would have supplied"
        if row.record < np.inf:
            needed = f"it took {amount(row.record)} {unit} of {_kind(study)} storage to supply"
        text = (
            f"{needed} {supply} through the record. The "
            f"{amount(row.storage)} that is enough in {futures} is below the record's own need, "
            "and would have failed."
        )
    return [f"Reservoir '{name}': {text}"]


def _headline_row(by_share: pd.DataFrame) -> pd.Series | None:
    """That of the largest firm yield for which some storage is enough in 90% of the futures."""
    likely = by_share[(by_share.secondary == 0) & (by_share.reliability == DESIGN_RELIABILITY)]
    possible = likely[np.isfinite(likely.storage)]
    return possible.iloc[-1] if len(possible) else None


def _kind(study: Study) -> str:
    return "over-year" if study.basis.annual else "active"


def _introduction(study: Study) -> Block:
    basis, inflow = study.basis, study.basis.inflow
    text = (
        f"The inflow is {STEP_ADJECTIVES[inflow.step]}: {basis}, with a mean of "
        f"{amount(basis.mean)} {basis.unit} a year. Storages are in {basis.unit}, and yields in "
        f"{basis.unit} a year."
    )
    limits = sentences({ANNUAL_LIMITS: basis.annual, LOWER_BOUND: inflow.gaps})
    return Paragraph(text=f"{text} {limits}".strip())


def _futures(study: Study, futures: pd.DataFrame, means: pd.Series) -> list[Block]:
    wide = futures.pivot(index="target", columns="reliability", values="storage")
    table = wide.rename(columns=lambda share: f"{share:.0%} of futures")
    rows = futures.drop_duplicates("target").set_index("target")
    if rows.record_years.notna().any():
        table["The record alone"] = rows.record
        table["Futures it would serve"] = rows.record_reliability
        text = _against_record(study, futures, means)
    else:
        text = "The generator has no record of complete years to set beside its futures."
    caption = "Active storage that never fails in a share of the futures, by sequent peak."
    if np.isinf(table).any(axis=None):
        caption += " A dash means that no storage is enough."
    return [
        _table(study, rows, table, caption, percent=["Futures it would serve"]),
        Paragraph(text=text),
    ]


def _against_record(study: Study, futures: pd.DataFrame, means: pd.Series) -> str:
    """Why the futures need another storage than the record: their length, and their spread."""
    record_years, years = int(futures.record_years.iloc[0]), len(study.basis.inflow.volumes)
    text = f"The record has {counted(record_years, 'complete water year')}, and a future {years}."
    row = _headline_row(futures)
    if row is not None and not np.isnan(row.at_record_length):
        text += (
            f" A longer run meets a worse drought: for the yield {amount(row['yield'])}, "
            f"{amount(row.at_record_length)} is enough in the first {record_years} years of "
            f"{row.reliability:.0%} of the futures, and {amount(row.storage)} in all their years. "
            "Set the generator's 'years' to the life that you plan for."
        )
    return (
        f"{text} The futures also differ as a whole: the mean inflow of the middle 90% lies "
        f"between {amount(means.quantile(0.05))} and {amount(means.quantile(0.95))}. Under "
        "'model: disaggregation' this includes what the record leaves unknown, so a short record "
        "asks for more storage."
    )


def _sizing(study: Study) -> list[Block]:
    storage = study.storage.replace("", np.nan)
    if (storage.dead + storage.flood == 0).all():
        storage = storage.drop(columns=["total", "design_total"], errors="ignore")
    blocks = [] if study.basis.futures else _needs(study, storage)
    blocks += [
        Paragraph(text=note) for note in storage.note[np.isinf(storage.sequent_peak)].unique()
    ]
    table = _columns(storage, _MODEL_COLUMNS)
    verdicts, tones = zip(*map(_verdict, storage.sequent_peak, storage.model_error), strict=True)
    if any(verdicts):
        table["Model against sequent peak"] = verdicts
    caption = "The yield model beside sequent peak"
    caption += ": medians of the futures." if study.basis.futures else "."
    if "Total" in table:
        caption += " The total includes dead and flood storage; sequent peak does not."
    return [*blocks, _table(study, storage, table, caption, tones=list(tones), folded=True)]


def _needs(study: Study, storage: pd.DataFrame) -> list[Block]:
    """A record's storages, with the dates of the drought that sets each."""
    by_whole = storage.design_from == WHOLE_RECORD
    dated = storage.assign(
        last_full=storage.whole_record_start.where(by_whole, storage.critical_start),
        empty=storage.whole_record_end.where(by_whole, storage.critical_end),
    )
    text = (
        "Sequent peak runs through the complete years as a cycle. The whole record is one pass "
        "through every reading, from a full reservoir. The storage needed is the larger."
    )
    if (study.storage.note.str.contains(WRAPS, regex=False) & ~by_whole).any():
        text += " Where 'Empty' is not after 'Last full', the cycle joins two ends of the record."
    table = _table(study, storage, _columns(dated, _NEED_COLUMNS), "Active storage for each yield.")
    return [table, Paragraph(text=text)]


def _columns(table: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    """Those of the columns that are there and are not empty, under their titles."""
    return table.filter(titles).dropna(axis=1, how="all").rename(columns=titles)


def _verdict(peak: float, error: float) -> tuple[str, Tone | None]:
    if math.isinf(peak):
        return "no storage is enough", "bad"
    if math.isnan(error):
        return "", None
    if error < 0:
        return f"{-error:.1%} too small", "bad"
    if error > 0.1:
        return f"{error:.0%} larger" if error < 10 else "far larger", "caution"
    return f"{error:.1%} larger" if error else "equal", "good"


def _yields(study: Study, shortage_index: float) -> list[Block]:
    if study.yields.empty:
        return []
    titles = {
        "capacity": "Capacity",
        "active": "Active storage",
        "reliability": "Share of futures",
        "yield_model": "Yield model",
        "sequent_peak": "Sequent peak",
        "whole_record": "Whole record",
        "record": "The record alone",
        "at_shortage_index": f"At shortage index {shortage_index:.3g}",
    }
    table = _columns(study.yields, titles)
    caption = (
        "The yield of each capacity. The last column allows shortages; the others are firm. "
        f"{study.yields.note.iloc[0]}"
    )
    formats = dict.fromkeys(table, _volume_format(study)) | {"Share of futures": ".0%"}
    return [Table.of(table, caption.strip(), formats=formats)]


def _operation(study: Study, folder: FigureFolder) -> list[Block]:
    if study.reliability_by_storage.empty:
        return []
    where = "the whole record at the storage needed"
    if study.basis.futures:
        where = f"every future at the storage that is enough in {DESIGN_RELIABILITY:.0%} of them"
    if len(study.yields):
        where += ", and at each capacity"
    blocks: list[Block] = [
        Heading(text="Rule curves and reliability"),
        Paragraph(
            text=f"Each yield is run through {where}. Reliability "
            "with f failures in N years is (N - f) / (N + 1), so it stays under 100% even without "
            "any. Resilience is the chance that a failed period is the last of its spell, and "
            "vulnerability the mean of the spells' deepest shortages. For a single yield the rule "
            "curves release the same as the standard rule."
        ),
    ]
    at_capacity = study.reliability_by_storage.sized_by == CAPACITY
    cases = {
        "at the storage needed": study.reliability_by_storage[~at_capacity],
        "at each capacity": study.reliability_by_storage[at_capacity],
        "at the yield model's storage": study.reliability,
    }
    for number, (storage, rows) in enumerate(cases.items()):
        caption = f"Reliability {storage}, with the design value in brackets."
        if len(rows):
            blocks.append(_reliability(study, rows, caption, folded=number > 0))
    if shortfall := secondary_shortfall(study):
        blocks.append(Paragraph(text=f"{shortfall.capitalize()} {FORESIGHT}"))
    curves = study.curves_by_storage[study.curves_by_storage.sized_by != CAPACITY]
    if len(curves):
        caption = "Rule curves by sequent peak. A period's first storage decides its release."
        if len(study.pairs) > draw.MOST_PANELS:
            caption += " The other pairs are in rule_curves_by_storage.csv."
        blocks.append(folder.save(draw.rule_curves(study, curves), "rule_curves", caption))
    if len(runs := study.peak_runs):
        shown = runs[runs.target == runs.target.iloc[-1]]
        caption = "A run through the record at the storage needed. Dashes mark the yields."
        if study.basis.inflow.with_partial_years().gaps:
            caption += " Grey years are not complete."
        blocks.append(folder.save(draw.operation(study, shown), "operation", caption))
    return blocks


def _reliability(study: Study, rows: pd.DataFrame, caption: str, *, folded: bool) -> Table:
    rows = rows[(rows.secondary > 0) | (rows.rule == STANDARD)]
    titles = {"active": "Active storage", "level": "Supply", "rule": "Rule"}
    table = _columns(rows, titles)
    for measure in MEASURES:
        if rows[measure].notna().any():
            table[measure.replace("_", " ").capitalize()] = [
                f"{_percent(found)} ({_percent(promised)})"
                for found, promised in zip(rows[measure], rows[f"design_{measure}"], strict=True)
            ]
    return _table(study, rows, table, caption, folded=folded)


def _table(
    study: Study,
    targets: pd.DataFrame,
    table: pd.DataFrame,
    caption: str,
    *,
    percent: list[str] | None = None,
    tones: list[Tone | None] | None = None,
    folded: bool = False,
) -> Table:
    """`table` behind a column that names the yields of its rows."""
    formats = dict.fromkeys(table.select_dtypes("float"), _volume_format(study))
    formats |= dict.fromkeys(percent or [], ".0%")
    table = table.replace(np.inf, np.nan)
    table.insert(0, "Yield", list(map(target_name, targets["yield"], targets.secondary)))
    return Table.of(table, caption, formats=formats, tones=tones, folded=folded)


def _volume_format(study: Study) -> str:
    """Decimals enough for five digits of the mean inflow."""
    return f",.{max(0, 4 - math.floor(math.log10(study.basis.mean)))}f"


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.2%}"
