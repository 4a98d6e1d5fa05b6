"""The reservoir part of ``droughtatlas check``."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from droughtatlas.config.model import Config
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.generator import fit_entry
from droughtatlas.reservoir.analysis import EnsembleAnalysis, RecordAnalysis
from droughtatlas.reservoir.study import Basis, amount
from droughtatlas.reservoir.supply import Futures, choose_site, record_inflow
from droughtatlas.steps.files.reservoir import in_reservoir

_TRIAL_FUTURES = 10
"""All futures have one calendar, so the first few show every wrong setting."""


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, reservoir in config.reservoirs.items():
        if reservoir.generator:
            yield from _on_futures(name, reservoir, config, warnings)
        else:
            yield from _on_record(name, reservoir, warnings)


def _on_record(name: str, reservoir: Reservoir, warnings: list[str]) -> list[str]:
    assert isinstance(reservoir.inflow, list)
    record = read_flow(reservoir.inflow, reservoir.format, reservoir.units)
    with in_reservoir(name):
        inflow, notices = record_inflow(name, record, reservoir)
        RecordAnalysis(name, inflow, reservoir)
    warnings += notices
    site, basis = choose_site(list(record.values), reservoir.site), Basis(inflow, inflow.mean)
    (described,) = replace(record, values=record.values[[site]]).describe()
    return [
        f"Reservoir '{name}': {basis}, with a mean inflow of {amount(basis.mean)} {basis.unit} "
        "a year.",
        f"  {described}",
    ]


def _on_futures(name: str, reservoir: Reservoir, config: Config, warnings: list[str]) -> list[str]:
    source = str(reservoir.generator)
    entry = config.streamflow[source]
    fitted = fit_entry(entry, source)
    model, record, sites = fitted.model, fitted.record, fitted.model.basis.sites
    header = model.header(entry.years, min(entry.realizations, _TRIAL_FUTURES))
    pieces = model.pieces(header.years, header.realizations)
    trial = [model.generate(entry.years, numbers, config.seed, source).flows for numbers in pieces]
    with in_reservoir(name):
        futures = Futures(header, lambda site: [p[sites.index(site)] for p in trial], reservoir)
        EnsembleAnalysis(name, futures, reservoir)
    if record:
        flows = record.flows[[sites.index(futures.site)]]
        observed = Futures(
            replace(header, first_year=record.first_year), lambda _: [flows], reservoir
        )
        warnings += observed.as_record(name).notices
    basis = Basis(
        next(iter(futures)), float(np.mean([future.mean for future in futures])), entry.realizations
    )
    return [
        f"Reservoir '{name}': {basis} from '{source}', with a mean inflow of about "
        f"{amount(float(f'{basis.mean:.2g}'))} {basis.unit} a year.",
        *(f"  {line}" for line in fitted.description if line.startswith(f"Site '{futures.site}'")),
    ]
