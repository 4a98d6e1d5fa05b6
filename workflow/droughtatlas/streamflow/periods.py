"""The former home of `droughtatlas.timesteps.year`."""

from droughtatlas.timesteps.year import *  # noqa: F403
