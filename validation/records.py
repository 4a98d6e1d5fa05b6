"""The real networks, and the synthetic example as their control."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.rain.network import Network, read_network

REAL = ("taiwan_grid68", "taiwan_cwa", "chile")
EXAMPLE = "synthetic example"
"""Steady and homogeneous: it shows what half a record costs by itself."""
SPLITS = ("alternate", "early, late")
_BLOCK_YEARS = 5


def folders(data: Path) -> dict[str, Path]:
    example = Path(__file__).parents[1] / "resources/example"
    return {name: data / name for name in REAL} | {EXAMPLE: example}


@cache
def tidy(folder: Path) -> Network:
    stations, records = folder / "stations.csv", folder / "rainfall.csv"
    return read_network(Rainfall(stations=stations, records=[records]))


def frames(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    return da.read_stations(folder / "stations.csv"), da.read_rainfall(folder / "rainfall.csv")


def first_half(readings: np.ndarray, split: str) -> np.ndarray:
    """For each year, whether it is in the first half. `readings` is each year's amount of data."""
    if split == "alternate":
        return np.arange(len(readings)) // _BLOCK_YEARS % 2 == 0
    return readings.cumsum() <= readings.sum() / 2


def pinball(excess: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """The quantile score of values that lie `excess` above their quantile of `probability`."""
    return np.maximum(probability * excess, (probability - 1) * excess)


def relative_scores(losses: np.ndarray, rng: np.random.Generator) -> list[str]:
    """Each row's total over the last row's, with its standard error from resampled years."""
    losses = losses[:, losses.any(axis=0)]
    years = rng.integers(losses.shape[1], size=(2000, losses.shape[1]))
    draws = losses[:, years].sum(axis=2)
    ratios, errors = losses.sum(axis=1) / losses[-1].sum(), (draws / draws[-1]).std(axis=1)
    return [f"{r:.3f} ± {e:.3f}" for r, e in zip(ratios[:-1], errors[:-1], strict=True)]
