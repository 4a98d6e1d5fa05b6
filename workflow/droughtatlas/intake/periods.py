"""The former home of `droughtatlas.timesteps.dates`."""

from droughtatlas.timesteps.dates import *  # noqa: F403
