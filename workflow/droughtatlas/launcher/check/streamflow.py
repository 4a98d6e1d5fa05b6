"""The streamflow part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.intake.generator import fit_entry, read_entry
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.streamflow.fitting import Fitted, sites_to_draw
from droughtatlas.timesteps.coarsening import FlowRecord
from droughtatlas.wording import counted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each generator. Its warnings are added to `warnings`."""
    for name, entry in config.streamflow.items():
        source = flow_of(config, entry.catchment) if entry.catchment else read_entry(entry)
        try:
            fitted = fit_entry(entry, name, source)
        except InputError:
            if isinstance(source, FlowRecord):
                yield f"Streamflow '{name}' cannot be fitted. This is what was read:"
                yield from (f"  {line}" for line in source.describe())
            raise
        model = fitted.model
        sites_to_draw(entry.figure_sites, model.basis.sites, name)
        warnings += fitted.notices
        yield (
            f"Streamflow '{name}': the model '{model.family}' fits "
            f"{counted(len(model.basis.sites), 'site')}, by {model.step}."
        )
        yield from (f"  {line}" for line in fitted.description)


def generator_of(config: Config, name: str) -> Fitted:
    """The generator as a run would fit it."""
    entry = config.streamflow[name]
    return fit_entry(entry, name, flow_of(config, entry.catchment) if entry.catchment else None)
