"""The files that pass between the reservoir steps."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Supply
from droughtatlas.errors import InputError, located_at
from droughtatlas.progress import progress
from droughtatlas.reservoir.inflow import Inflow, water_years
from droughtatlas.streamflow.store import FlowFile
from droughtatlas.tables import write_table
from droughtatlas.timesteps.year import Step
from droughtatlas.units import FlowUnit


def blamed_on(name: str) -> AbstractContextManager[None]:
    """Make a fault say which of the config's reservoirs has it."""
    return located_at(place=f"reservoirs.{name}")


def choose_site(sites: Sequence[str], wanted: str | None) -> str:
    if wanted in sites or (wanted is None and len(sites) == 1):
        return wanted or sites[0]
    close = difflib.get_close_matches(wanted or "", sites, n=1)
    choices = ", ".join(map(repr, sites[:10])) + ", ..." * (len(sites) > 10)
    raise InputError(
        f"The inflow has no site '{wanted}'." if wanted else f"The inflow has {len(sites)} sites.",
        f"Did you mean '{close[0]}'?" if close else f"Set 'site' to one of {choices}.",
    )


def as_water_years(
    flows: np.ndarray, step: Step, unit: FlowUnit, first_year: int, supply: Supply
) -> tuple[Inflow, list[int]]:
    return water_years(
        flows,
        step,
        unit,
        first_year=first_year,
        year_start=supply.year_start,
        to_step=supply.step,
        to_unit=supply.volume_unit,
    )


def save_inflow(path: Path, inflow: Inflow) -> None:
    np.savez(path, **asdict(inflow))


def load_inflow(path: Path) -> Inflow:
    with np.load(path) as file:
        return Inflow(**{key: value if value.ndim else value.item() for key, value in file.items()})


class Futures:
    """One site of a generator's file, read a piece at a time."""

    def __init__(self, path: Path, supply: Supply) -> None:
        self._supply = supply
        self._file = FlowFile(path, [choose_site(FlowFile(path).header.sites, supply.site)])

    def __iter__(self) -> Iterator[Inflow]:
        return (self.water_years(flows)[0] for flows in self.flows())

    def flows(self) -> Iterator[np.ndarray]:
        return (flows for piece in self._file for flows in piece[0])

    def water_years(self, flows: np.ndarray) -> tuple[Inflow, list[int]]:
        header = self._file.header
        return as_water_years(flows, header.step, header.unit, header.first_year, self._supply)

    def shard(self, shard: int, shards: int, what: str) -> Iterator[tuple[int, Inflow]]:
        """Every `shards`-th future, with its index."""
        numbers = range(shard, self._file.header.realizations, shards)
        mine = islice(self.flows(), shard, None, shards)
        for number, flows in zip(progress(numbers, what), mine, strict=True):
            yield number, self.water_years(flows)[0]


def save_shard(path: Path, futures: Mapping[int, Sequence[np.ndarray]]) -> None:
    """The same arrays for each of some futures."""
    np.savez(path, list(futures), *map(np.stack, zip(*futures.values(), strict=True)))


def load_shards(paths: list[Path]) -> list[np.ndarray]:
    """Those arrays with the futures in order along a first axis, however they were sharded."""
    shards = []
    for path in paths:
        with np.load(path) as file:
            if len(file["arr_0"]):  # there may be more shards than futures
                shards.append(list(file.values()))
    numbers, *arrays = map(np.concatenate, zip(*shards, strict=True))
    return [array[np.argsort(numbers)] for array in arrays]


def write_results(tables: Mapping[str, pd.DataFrame], paths: Mapping[str, Path]) -> None:
    """A storage that no reservoir reaches is left empty, and the row's note says why."""
    for key, table in tables.items():
        write_table(table.replace([np.inf, -np.inf], np.nan), paths[key])
