"""The streamflow part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.intake.generator import fit_entry
from droughtatlas.streamflow.fitting import sites_to_draw
from droughtatlas.wording import counted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, entry in config.streamflow.items():
        fitted = fit_entry(entry, name)
        model = fitted.model
        sites_to_draw(entry.figure_sites, model.basis.sites, name)
        warnings += fitted.notices
        yield (
            f"Streamflow '{name}': the model '{model.family}' fits "
            f"{counted(len(model.basis.sites), 'site')}, by {model.step}."
        )
        yield from (f"  {line}" for line in fitted.description)
