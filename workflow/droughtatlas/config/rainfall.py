"""Settings of the rain-gauge records."""

from pydantic import Field

from droughtatlas.config.base import ConfigPath, Section, Sources, YearRange


class Rainfall(Section):
    """The gauge network. Without this section the drought atlas does not run."""

    stations: ConfigPath
    """The station table."""
    records: Sources
    """The rainfall records: a file, a folder, a glob, or a list of them."""
    min_years: float = Field(default=30, gt=0)
    """A gauge is used if it has this many years' worth of valid months."""
    period: YearRange | None = None
    """First and last year to analyse. Without it, the whole record."""
    synthetic: bool = False
    """Label the atlas, the report and the figures as made from synthetic data."""
