"""What a user must be told about a reservoir's inflow and results, as whole sentences."""

import numpy as np
import pandas as pd

from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.study import Study, target_name
from droughtatlas.wording import listed

FEW_YEARS = 10
ANNUAL_LIMITS = (
    "Annual totals give the over-year storage; within-year storage, total capacity, rule curves "
    "and reliability by period cannot be known without monthly or finer inflow."
)


def about_record(
    name: str, inflow: Inflow, partial: list[int], *, daily_file: bool = False
) -> list[str]:
    notices = []
    if partial:
        notices.append(
            f"Reservoir '{name}': the record's partial water years are dropped: {listed(partial)}."
        )
    if inflow.gaps:
        remedy = " 'fill_days' can bridge short gaps." if daily_file else ""
        notices.append(
            f"Reservoir '{name}': water years with missing inflow are left out: "
            f"{listed(inflow.gaps, 12)}. No drought is carried across them, so the record's "
            f"storages may be too small and its yields too large.{remedy}"
        )
    if inflow.complete.sum() < FEW_YEARS:
        notices.append(
            f"Reservoir '{name}': the record has fewer than {FEW_YEARS} complete water years, "
            "and probably misses the droughts that the reservoir will meet."
        )
    if negative := int((inflow.volumes < 0).sum()):
        notices.append(
            f"Reservoir '{name}': the inflow is negative in {negative:,} of its periods, "
            "which count as losses from storage."
        )
    return notices


def about_study(name: str, study: Study) -> list[str]:
    storage, basis = study.storage, study.basis
    notices = []
    if basis.annual:
        notices.append(f"Reservoir '{name}' has annual inflow only. {ANNUAL_LIMITS}")
    for note, rows in storage[np.isinf(storage.sequent_peak)].groupby("note"):
        notices.append(f"Reservoir '{name}', yield {_names(rows)} {basis.unit}. {note}")
    if len(short := storage[storage.model_error < 0]):
        share = " in 90 or 99% of the futures" if basis.futures else ""
        notices.append(
            f"Reservoir '{name}': the yield model gives less storage than sequent peak, by up to "
            f"{-short.model_error.min():.1%}, for the yield {_names(short)} {basis.unit}. "
            f"A reservoir of that size would fall short; size by sequent peak{share}."
        )
    if basis.futures and basis.inflow.year_start > 1 and not basis.annual:
        notices.append(
            f"Reservoir '{name}': the partial water years at both ends of each future are dropped, "
            f"which leaves {len(basis.inflow.volumes)}."
        )
    if basis.futures and basis.futures < 100:
        notices.append(
            f"Reservoir '{name}': with only {basis.futures} futures, the storage for 99% of them "
            "is just that of the worst. Generate at least 100 realizations."
        )
    return notices


def _names(rows: pd.DataFrame) -> str:
    names = map(target_name, rows["yield"], rows.secondary)
    return listed([name.replace(",", "") for name in names], 12)
