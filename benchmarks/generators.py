"""The streamflow generators beside SynHydro's: each is fitted, and then generates."""

from importlib import import_module

import pandas as pd

from benchmarks.inputs import flow_record
from benchmarks.timing import beside, best_time, peer
from droughtatlas.config.streamflow import Family
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.model import fit

YEARS = REALIZATIONS = 100
CASES: list[tuple[Family, str, int]] = [
    ("thomas_fiering", "ThomasFieringGenerator", 1),
    ("hec4", "MatalasGenerator", 4),
    ("hec4", "MatalasGenerator", 29),
]


def compare() -> None:
    for family, counterpart, sites in CASES:
        record = flow_record(sites)
        ours = best_time(_ours, record, family)
        print(f"{family}, {sites} site(s), {REALIZATIONS} times {YEARS} years: {ours:.3f} s")
        if name := peer("synhydro"):
            theirs = best_time(_theirs, record, counterpart)
            beside(f"{name}, {counterpart}", theirs, ours)


def _ours(record: pd.DataFrame, family: Family) -> None:
    model = fit(Record.of(record, "month"), family)
    for piece in model.pieces(YEARS, REALIZATIONS):
        model.generate(YEARS, piece, seed=1)


def _theirs(record: pd.DataFrame, name: str) -> None:
    generator = getattr(import_module("synhydro"), name)()
    generator.fit(record)
    generator.generate(n_years=YEARS, n_realizations=REALIZATIONS, seed=1)
