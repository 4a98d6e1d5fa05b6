"""Settings of one entry under ``runoff``."""

from droughtatlas.config.base import Section


class Runoff(Section):
    pass
