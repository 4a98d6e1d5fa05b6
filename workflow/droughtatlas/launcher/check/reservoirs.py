"""The reservoir part of ``droughtatlas check``."""

from collections.abc import Iterator
from dataclasses import replace

from droughtatlas.config.model import Config
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.errors import InputError
from droughtatlas.intake.generator import fit_entry
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import EnsembleAnalysis, RecordAnalysis
from droughtatlas.reservoir.study import amount
from droughtatlas.reservoir.supply import Futures, Observed, choose_site
from droughtatlas.steps.files.reservoir import in_reservoir, read_inflow
from droughtatlas.timesteps.coarsening import FlowRecord
from droughtatlas.wording import counted

_TRIAL_FUTURES = 20
"""All futures have one calendar, so the first few show every wrong setting."""


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each reservoir. Its warnings are added to `warnings`."""
    for name, entry in config.reservoirs.items():
        reservoir = with_rule_curves(entry)
        analysis: RecordAnalysis | EnsembleAnalysis
        if source := reservoir.generator:
            analysis, sites = _on_futures(name, reservoir, config, source)
            basis = replace(analysis.basis, futures=config.streamflow[source].realizations)
            mean = amount(float(f"{basis.mean:.2g}"))
            inflow = f"{basis} from '{source}', with a mean inflow of about {mean}"
        else:
            record = read_inflow(reservoir)
            try:
                analysis, sites = _on_record(name, reservoir, record)
            except InputError:
                yield f"Reservoir '{name}' cannot be sized. This is what was read:"
                yield from (f"  {line}" for line in record.describe())
                raise
            basis = analysis.basis
            inflow = f"{basis}, with a mean inflow of {amount(basis.mean)}"
        warnings += analysis.notices
        yield f"Reservoir '{name}': {inflow} {basis.unit} a year."
        yield from (f"  {line}" for line in sites + _curves(reservoir))


def _on_record(
    name: str, reservoir: Reservoir, record: FlowRecord
) -> tuple[RecordAnalysis, list[str]]:
    with in_reservoir(name):
        analysis = RecordAnalysis(name, record, reservoir)
    site = choose_site(list(record.values), reservoir.site)
    return analysis, replace(record, values=record.values[[site]]).describe()


def _on_futures(
    name: str, reservoir: Reservoir, config: Config, source: str
) -> tuple[EnsembleAnalysis, list[str]]:
    entry = config.streamflow[source]
    fitted = fit_entry(entry, source)
    model, record, sites = fitted.model, fitted.record, fitted.model.basis.sites
    header = model.header(entry.years, min(entry.realizations, _TRIAL_FUTURES))
    pieces = model.pieces(header.years, header.realizations)
    trial = [model.generate(entry.years, numbers, config.seed, source).flows for numbers in pieces]
    with in_reservoir(name):
        futures = Futures(header, lambda site: [p[sites.index(site)] for p in trial], reservoir)
        observed = Observed(None, [])
        if record:
            dated = replace(header, first_year=record.first_year)
            flows = record.flows[[sites.index(futures.site)]]
            observed = Futures(dated, lambda _: [flows], reservoir).as_record(name)
        analysis = EnsembleAnalysis(name, futures, observed, reservoir)
    own = f"Site '{futures.site}'"
    return analysis, [line for line in fitted.description if line.startswith(own)]


def _curves(reservoir: Reservoir) -> list[str]:
    curves = reservoir.existing.rule_curves if reservoir.existing else None
    if not isinstance(curves, dict):
        return []
    return [
        f"Rule curve '{name}': {counted(len(storages), 'storage')}, from {amount(min(storages))} "
        f"to {amount(max(storages))}."
        for name, storages in curves.items()
    ]
