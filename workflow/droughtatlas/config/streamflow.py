"""Settings of one entry under ``streamflow``."""

from droughtatlas.config.base import Section


class Streamflow(Section):
    pass
