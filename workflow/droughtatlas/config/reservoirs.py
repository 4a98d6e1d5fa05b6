"""Settings of one entry under ``reservoirs``."""

from droughtatlas.config.base import Section


class Reservoir(Section):
    pass
