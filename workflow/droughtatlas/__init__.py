"""Regional drought frequency, stochastic streamflow and reservoir yield.

The calls here take and return pandas objects, and give the same answers as the workflow:

    import droughtatlas as da

    rain = da.read_rainfall("rainfall.csv")
    study = da.analyse(da.read_stations("stations.csv"), rain)
    study.tables["return_levels"]
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from droughtatlas.moved import OldPaths

if TYPE_CHECKING:
    from droughtatlas.api.catchment import fit_catchment
    from droughtatlas.api.heat import pet, spei
    from droughtatlas.api.index import drought_events, spi
    from droughtatlas.api.rainfall import analyse, areal_rainfall, low_rainfall
    from droughtatlas.api.reading import read_flow, read_rainfall, read_stations
    from droughtatlas.api.reservoir import operate, size_reservoir
    from droughtatlas.api.streamflow import fit_generator
    from droughtatlas.errors import InputError
    from droughtatlas.frequency.homogeneity import regional_tests
    from droughtatlas.notices import DataWarning

__all__ = [
    "DataWarning",
    "InputError",
    "analyse",
    "areal_rainfall",
    "drought_events",
    "fit_catchment",
    "fit_generator",
    "low_rainfall",
    "operate",
    "pet",
    "read_flow",
    "read_rainfall",
    "read_stations",
    "regional_tests",
    "size_reservoir",
    "spei",
    "spi",
]

_HOMES = {
    "DataWarning": "notices",
    "InputError": "errors",
    "analyse": "api.rainfall",
    "areal_rainfall": "api.rainfall",
    "drought_events": "api.index",
    "fit_catchment": "api.catchment",
    "fit_generator": "api.streamflow",
    "low_rainfall": "api.rainfall",
    "pet": "api.heat",
    "operate": "api.reservoir",
    "read_flow": "api.reading",
    "read_rainfall": "api.reading",
    "read_stations": "api.reading",
    "regional_tests": "frequency.homogeneity",
    "size_reservoir": "api.reservoir",
    "spei": "api.heat",
    "spi": "api.index",
}

sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    # Each call loads its libraries when it is first used, so that the import itself is quick.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
