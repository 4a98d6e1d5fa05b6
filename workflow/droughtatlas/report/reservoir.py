"""A reservoir's section of the report."""

import math

import numpy as np
import pandas as pd

from droughtatlas.report import reservoir_figures as draw
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection, Table, Tone
from droughtatlas.reservoir.notices import ANNUAL_LIMITS
from droughtatlas.reservoir.operation import MEASURES, STANDARD
from droughtatlas.reservoir.study import LOWER_BOUND, WRAPS, Study, amount, target_name

_STEPS = {"day": "daily", "dekad": "ten-day", "month": "monthly", "year": "annual"}
_STORAGE_COLUMNS = {
    "failure_years": "Failure years",
    "over_year": "Over-year",
    "within_year": "Within-year",
    "total": "Total",
    "active": "Yield model, active",
    "sequent_peak": "Sequent peak",
    "if_gaps_were_driest": "If gaps were the driest year",
    "critical_start": "Last full",
    "critical_end": "Empty",
}


def record_section(
    name: str, study: Study, runs: pd.DataFrame, folder: FigureFolder
) -> ReportSection:
    blocks = [_introduction(study), *_sizing(study)]
    if np.isfinite(study.single.sequent_peak).any():
        caption = "Active storage against firm yield."
        blocks.append(folder.save(draw.storage_yield(study), "storage_yield", caption))
    blocks += _yields(study) + _operation(study, folder)
    if len(runs):
        shown = runs[runs.target == runs.target.iloc[-1]]
        caption = "A run through the record at the yield model's storage. Dashes mark the yields"
        caption += "; grey years are missing." if study.basis.inflow.gaps else "."
        blocks.append(folder.save(draw.operation(study, shown), "operation", caption))
    unit, findings = study.basis.unit, []
    for _, row in study.single[np.isfinite(study.single.sequent_peak)].tail(1).iterrows():
        kind = "over-year" if study.basis.annual else "active"
        findings.append(
            f"Reservoir '{name}': a firm yield of {amount(row['yield'])} {unit} a year needs "
            f"{'at least ' * bool(study.basis.inflow.gaps)}{amount(row.sequent_peak)} {unit} of "
            f"{kind} storage in {study.basis}{' of synthetic inflow' * folder.synthetic}."
        )
    return ReportSection(
        title=f"Reservoir: {name}", findings=findings, synthetic=folder.synthetic, blocks=blocks
    )


def ensemble_section(
    name: str, study: Study, futures: pd.DataFrame, folder: FigureFolder
) -> ReportSection:
    blocks = [_introduction(study), *_futures(study, futures), *_sizing(study)]
    if np.isfinite(study.single.sequent_peak).any():
        caption = (
            "Active storage against firm yield. A curve stops where no storage is enough, and a "
            "bar without an upper half has no upper bound."
        )
        blocks.append(folder.save(draw.storage_yield(study, futures), "storage_yield", caption))
    blocks += _yields(study) + _operation(study, folder)
    unit, findings = study.basis.unit, []
    likely = futures[(futures.secondary == 0) & (futures.reliability == 0.9)]
    for _, row in likely[np.isfinite(likely.storage)].tail(1).iterrows():
        findings.append(
            f"Reservoir '{name}': {amount(row.storage)} {unit} of "
            f"{'over-year' if study.basis.annual else 'active'} storage supplies "
            f"{amount(row['yield'])} {unit} a year without fail in 90% of {study.basis}."
        )
    return ReportSection(
        title=f"Reservoir: {name}", findings=findings, synthetic=True, blocks=blocks
    )


def _introduction(study: Study) -> Block:
    basis, inflow = study.basis, study.basis.inflow
    sentences = [
        f"The inflow is {_STEPS[inflow.step]}: {basis}, with a mean of {amount(basis.mean)} "
        f"{basis.unit} a year. Storages are in {basis.unit}, and yields in {basis.unit} a year.",
        *[ANNUAL_LIMITS] * basis.annual,
        *[LOWER_BOUND] * bool(inflow.gaps),
    ]
    return Paragraph(text=" ".join(sentences))


def _futures(study: Study, futures: pd.DataFrame) -> list[Block]:
    wide = futures.pivot(index="target", columns="reliability", values="storage")
    table = wide.rename(columns=lambda share: f"{share:.0%} of futures")
    rows = futures.drop_duplicates("target").set_index("target")
    if rows.record_years.notna().any():
        table["The record alone"] = rows.record
        table["Futures it would serve"] = rows.record_reliability
        text = (
            f"The record has {rows.record_years.iloc[0]:.0f} complete water years. The longer a "
            "sequence, the worse its worst drought, so compare like lengths where you can."
        )
    else:
        text = "The generator has no record of complete years to set beside its futures."
    caption = "Active storage that never fails in a share of the futures, by sequent peak."
    return [
        _table(study, rows, table, caption, percent=["Futures it would serve"]),
        Paragraph(text=f"A dash means that no storage is enough. {text}"),
    ]


def _sizing(study: Study) -> list[Block]:
    storage = study.storage.replace("", np.nan)
    if (storage.dead + storage.flood == 0).all():
        storage = storage.drop(columns="total")
    columns = storage.filter(_STORAGE_COLUMNS).dropna(axis=1, how="all").columns
    table = storage[columns].rename(columns=_STORAGE_COLUMNS)
    verdicts, tones = zip(*map(_verdict, storage.sequent_peak, storage.model_error), strict=True)
    if any(verdicts):
        table["Model against sequent peak"] = verdicts
    caption = "Storage for each yield" + (
        ": medians of the futures." if study.basis.futures else "."
    )
    if "total" in columns:
        caption += " The total includes dead and flood storage; sequent peak does not."
    notes = [*study.storage.note[np.isinf(storage.sequent_peak)].unique()]
    if study.storage.note.str.contains(WRAPS, regex=False).any():
        notes.append(
            "Where 'Empty' is not after 'Last full', the drought spans both ends of the record."
        )
    return [
        _table(study, storage, table, caption, tones=list(tones)),
        *(Paragraph(text=note) for note in notes),
    ]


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


def _yields(study: Study) -> list[Block]:
    if study.yields.empty:
        return []
    names = {
        "capacity": "Capacity",
        "active": "Active storage",
        "reliability": "Share of futures",
        "yield_model": "Yield model",
        "sequent_peak": "Sequent peak",
    }
    table = study.yields.filter(names).rename(columns=names)
    caption = f"Firm yield of each capacity. {study.yields.note.iloc[0]}".strip()
    formats = dict.fromkeys(table, _volume_format(study)) | {"Share of futures": ".0%"}
    return [Table.of(table, caption, formats=formats)]


def _operation(study: Study, folder: FigureFolder) -> list[Block]:
    rows = study.reliability
    rows = rows[(rows.secondary > 0) | (rows.rule == STANDARD)]
    if rows.empty:
        return []
    table = pd.DataFrame({"Supply": rows.level, "Rule": rows.rule})
    for measure in MEASURES:
        if rows[measure].notna().any():
            table[measure.replace("_", " ").capitalize()] = [
                f"{_percent(found)} ({_percent(promised)})"
                for found, promised in zip(rows[measure], rows[f"design_{measure}"], strict=True)
            ]
    where = "every future at the median" if study.basis.futures else "the record at the"
    blocks: list[Block] = [
        Heading(text="Operation"),
        Paragraph(
            text=f"The reservoir is run through {where} storage of the yield model. Reliability "
            "with f failures in N years is (N - f) / (N + 1), so it stays under 100% even without "
            "any. Resilience is the chance that a failed period is the last of its spell, and "
            "vulnerability the mean of the spells' deepest shortages. For a single yield the rule "
            "curves release the same as the standard rule."
        ),
        _table(study, rows, table, "Reliability, with the design value in brackets."),
    ]
    if len(study.curves):
        caption = "Rule curves: the storage at the start of a period decides its release."
        if len(study.pairs) > draw.MOST_PANELS:
            caption += " The other pairs are in rule_curves.csv."
        blocks.append(folder.save(draw.rule_curves(study), "rule_curves", caption))
    return blocks


def _table(
    study: Study,
    targets: pd.DataFrame,
    table: pd.DataFrame,
    caption: str,
    *,
    percent: list[str] | None = None,
    tones: list[Tone | None] | None = None,
) -> Table:
    """`table` behind a column that names the yields of its rows."""
    formats = dict.fromkeys(table.select_dtypes("float"), _volume_format(study))
    table = table.replace(np.inf, np.nan)
    table.insert(0, "Yield", list(map(target_name, targets["yield"], targets.secondary)))
    return Table.of(
        table, caption, formats=formats | dict.fromkeys(percent or [], ".0%"), tones=tones
    )


def _volume_format(study: Study) -> str:
    """Decimals enough for five digits of the mean inflow."""
    return f",.{max(0, 4 - math.floor(math.log10(study.basis.mean)))}f"


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.2%}"
