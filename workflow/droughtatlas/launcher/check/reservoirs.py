"""The part of ``droughtatlas check`` on reservoirs and systems."""

from collections.abc import Generator, Iterator
from dataclasses import replace

from droughtatlas.config.model import Config
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.errors import InputError
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.launcher.check.streamflow import generator_of
from droughtatlas.reservoir.analysis import EnsembleAnalysis, RecordAnalysis
from droughtatlas.reservoir.notices.plausibility import volumes_given
from droughtatlas.reservoir.study import amount
from droughtatlas.reservoir.supply import (
    Futures,
    Observed,
    catchment_inflow,
    record_inflow,
    sites_used,
)
from droughtatlas.reservoir.system import SystemAnalysis
from droughtatlas.steps.files.reservoir import located_in, read_inflow

_TRIAL_FUTURES = 20
"""All futures have one calendar, so the first few show every wrong setting."""
Analysis = RecordAnalysis | EnsembleAnalysis | SystemAnalysis


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each reservoir and system. Their warnings are added to `warnings`."""
    entries: list[tuple[str, Reservoir | System]] = [*config.reservoirs.items()]
    entries += config.systems.items()
    for name, given in entries:
        entry = with_rule_curves(given)
        title = f"{'System' if isinstance(entry, System) else 'Reservoir'} '{name}'"
        if source := entry.generator:
            analysis, lines = _on_futures(name, entry, config, source)
            basis = replace(analysis.basis, futures=config.streamflow[source].realizations)
            inflow = f"{basis} from '{source}', with a mean inflow of about"
            mean = float(f"{basis.mean:.2g}")
        else:
            analysis, lines = yield from _on_record(title, name, entry, config)
            basis = analysis.basis
            inflow, mean = f"{basis}, with a mean inflow of", basis.mean
        warnings += analysis.notices
        yield f"{title}: {inflow} {amount(mean)} {basis.unit} a year."
        lines += [
            f"{what}: {amount(volume)} {basis.unit}, or {volume / basis.mean:,.1%} of the mean "
            "annual inflow."
            for what, volume in volumes_given(analysis.settings, basis.inflow.unit).items()
        ]
        if policy := analysis.policy:
            curves = zip(policy.curve_names, policy.curves + policy.dead_storage, strict=True)
            lines += [
                f"Rule curve '{curve}': from {amount(min(own))} to {amount(max(own))} {basis.unit}."
                for curve, own in curves
            ]
        yield from (f"  {line}" for line in lines)


def _analysis(
    name: str, entry: Reservoir | System, record: Observed, futures: Futures | None = None
) -> Analysis:
    if isinstance(entry, System):
        return SystemAnalysis(name, entry, record, futures)
    if futures:
        return EnsembleAnalysis(name, futures, record, entry)
    return RecordAnalysis(name, record, entry)


def _on_record(
    title: str, name: str, entry: Reservoir | System, config: Config
) -> Generator[str, None, tuple[Analysis, list[str]]]:
    """Before a refusal, it yields what was read."""
    if entry.catchments:
        flows = [flow_of(config, catchment) for catchment in entry.catchments]
        with located_in(name, entry):
            return _analysis(name, entry, catchment_inflow(name, flows, entry)), []
    record = read_inflow(entry)
    try:
        with located_in(name, entry):
            analysis = _analysis(name, entry, Observed(*record_inflow(name, record, entry)))
    except InputError:
        yield f"{title} cannot be sized. This is what was read:"
        yield from (f"  {line}" for line in record.describe())
        raise
    used = record.values[sites_used(list(record.values), entry)]
    return analysis, replace(record, values=used).describe()


def _on_futures(
    name: str, entry: Reservoir | System, config: Config, source: str
) -> tuple[Analysis, list[str]]:
    generator, fitted = config.streamflow[source], generator_of(config, source)
    model, record, sites = fitted.model, fitted.record, fitted.model.basis.sites
    header = model.header(generator.years, min(generator.realizations, _TRIAL_FUTURES))
    pieces = model.pieces(header.years, header.realizations)
    trial = [model.generate(header.years, numbers, config.seed, source).flows for numbers in pieces]
    with located_in(name, entry):
        futures = Futures(header, lambda site: [p[sites.index(site)] for p in trial], entry)
        observed = Observed(None, [])
        if record:
            dated, flows = replace(header, first_year=record.first_year), record.flows
            own = Futures(dated, lambda site: [flows[[sites.index(site)]]], entry)
            observed = own.as_record(name)
        analysis = _analysis(name, entry, observed, futures)
    used = tuple(f"Site '{site}'" for site in futures.sites)
    return analysis, [line for line in fitted.description if line.startswith(used)]
