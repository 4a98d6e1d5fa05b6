"""The part of ``droughtatlas check`` on reservoirs and systems."""

from collections.abc import Iterator
from dataclasses import replace

from droughtatlas.config.model import Config
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.errors import InputError
from droughtatlas.intake.supply import generated_by, open_analysis, read_inflow
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.launcher.check.streamflow import generator_of
from droughtatlas.reservoir.notices.plausibility import volumes_given
from droughtatlas.reservoir.study import amount


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each reservoir and system. Their warnings are added to `warnings`."""
    for entries in (config.reservoirs, config.systems):
        for name, entry in entries.items():
            yield from _check_one(config, name, entry, warnings)


def _check_one(
    config: Config, name: str, entry: Reservoir | System, warnings: list[str]
) -> Iterator[str]:
    title, record = f"{entry.kind.title()} '{name}'", read_inflow(entry)
    flows = [flow_of(config, one) for one in entry.catchments_behind(config.streamflow)]
    read, generated = record.describe() if record else [], None
    if source := entry.generator:
        generator, fitted = config.streamflow[source], generator_of(config, source)
        read, generated = fitted.description, generated_by(fitted, generator, source, config.seed)
    try:
        analysis = open_analysis(name, entry, record or generated, flows)
    except InputError:
        if record:
            yield f"{title} cannot be sized. This is what was read:"
            yield from (f"  {line}" for line in read)
        raise
    warnings += analysis.notices
    basis = analysis.basis
    inflow = f"{basis}, with a mean inflow of {amount(basis.mean)}"
    if source:
        whole, about = replace(basis, futures=generator.realizations), float(f"{basis.mean:.2g}")
        inflow = f"{whole} from '{source}', with a mean inflow of about {amount(about)}"
    yield f"{title}: {inflow} {basis.unit} a year."
    used = tuple(f"Site '{site}'" for site in entry.sites) or "Site '"
    yield from (f"  {line}" for line in read if line.startswith(used))
    for what, volume in volumes_given(analysis.settings, basis.inflow.unit).items():
        share = f"{volume / basis.mean:,.1%} of the mean annual inflow"
        yield f"  {what}: {amount(volume)} {basis.unit}, or {share}."
    if policy := analysis.policy:
        for curve, own in zip(policy.curve_names, policy.curves + policy.dead_storage, strict=True):
            span = f"from {amount(min(own))} to {amount(max(own))}"
            yield f"  Rule curve '{curve}': {span} {basis.unit}."
