"""Size a reservoir on a record, or on synthetic flows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.api.arguments import settings_of, time_frame
from droughtatlas.config.reservoirs import InflowSettings, ReservoirSettings
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import EnsembleAnalysis, RecordAnalysis, ReservoirResults
from droughtatlas.reservoir.supply import Futures, Observed
from droughtatlas.streamflow.layout import TIME_COLUMNS, Header, flow_columns
from droughtatlas.timesteps.coarsening import FlowRecord, flow_record
from droughtatlas.timesteps.dates import STEPS
from droughtatlas.timesteps.year import DAYS


def size_reservoir(
    inflow: pd.Series | pd.DataFrame,
    yields: float | Sequence[float] = (),
    *,
    record: pd.Series | pd.DataFrame | None = None,
    name: str = "reservoir",
    **settings: Any,
) -> ReservoirResults:
    """Find the storage that each yield needs, with rule curves and reliability.

    Parameters
    ----------
    inflow
        A record by day, ten-day period, month or year, with a time index and NaN in its gaps.
        Or synthetic flows, as ``fit_generator(...).generate(...)`` gives them. The unit is
        ``inflow.attrs["unit"]``, or else the setting `units`, such as ``"m3/s"``.
    yields
        Volumes to supply each year. They and the storages are in the inflow's unit if that is a
        volume, and otherwise in million m3. Without them, 30 to 90% of the mean inflow.
    record
        With synthetic flows: the record that they were fitted to. The results then show the
        storage that the record needed, and warn if the synthetic flows ask for less.
    name
        The reservoir's name in warnings.
    **settings
        The keys of an entry under `reservoirs` in the config, such as `site`, `year_start`,
        `capacities`, `two_yields`, `evaporation` and `existing`. The rule curves of `existing`
        may also be a frame, with 12 or 36 rows from January and a column for each curve.

    Returns
    -------
    ReservoirResults
        Its ``tables`` equal the workflow's files, by name: `storage_yield` and the others that
        docs/reservoirs.md lists. For a record, the column `design` is the storage to use. For
        synthetic flows, it stands in `storage_yield_reliability`. Its ``warnings`` are sentences.

    Notes
    -----
    Storage is by sequent peak. Beside it stands the yield model of Loucks, and of Shih, *Study
    on Stochastic Yield Model*.

    Examples
    --------
    Two dry years fall 30 and 20 short of the yield, so 50 must be in store before them.

    >>> import pandas as pd, droughtatlas as da
    >>> years = pd.date_range("2001", periods=5, freq="YS")
    >>> inflow = pd.Series([150, 70, 80, 160, 140], years)
    >>> results = da.size_reservoir(inflow, [100], units="1e6m3")
    >>> results.tables["storage_yield"][["yield", "design", "critical_start"]]
       yield  design critical_start
    0  100.0    50.0     2002-01-01
    """
    given = _frames_as_columns({"yields": yields, **settings})
    chosen = with_rule_curves(settings_of(ReservoirSettings, given))
    if not (isinstance(inflow, pd.DataFrame) and "realization" in inflow):
        if record is not None:
            raise InputError("'inflow' is a record already.", "Leave it out.", place="record")
        return RecordAnalysis(name, _record(inflow, chosen, "inflow"), chosen).results()
    chosen.refuse_failure_years()
    with located_at(place="inflow"):
        futures = _futures(inflow, chosen)
    observed = Observed(None, [])
    if record is not None:
        flows = _record(record, chosen, "record")
        with located_at(place="record"):
            observed = futures.beside(name, flows)
    return EnsembleAnalysis(name, futures, observed, chosen).results()


def _frames_as_columns(value: Any) -> Any:
    """Settings in which a frame of rule curves has become its columns, by name."""
    if isinstance(value, pd.DataFrame):
        times = [column for column in ("month", "dekad") if column in value]
        value = dict(value.sort_values(times).drop(columns=times).items())
    if isinstance(value, dict):
        return {key: _frames_as_columns(part) for key, part in value.items()}
    return value


def _record(values: pd.Series | pd.DataFrame, settings: InflowSettings, place: str) -> FlowRecord:
    frame = time_frame(values, place)
    with located_at(place=place):
        return flow_record(frame, settings.units or values.attrs.get("unit"))


def _futures(table: pd.DataFrame, settings: InflowSettings) -> Futures:
    """A table like ``flows.parquet``, with its rows in any order."""
    remedy = "Give whole realizations, as 'generate' returns them."
    unit = settings.units or settings_of(InflowSettings, {"units": table.attrs.get("unit")}).units
    if unit is None:
        raise InputError("The flows do not state their unit.", "Set 'units', for example to m3/s.")
    times = [column for column in TIME_COLUMNS if column in table and table[column].notna().any()]
    sites = table.drop(columns=list(TIME_COLUMNS), errors="ignore").rename(columns=str)
    if "year" not in times or sites.empty:
        raise InputError("The table has no years or no flows.", remedy)
    step = next(step for step in STEPS if step in times)
    counts = table["year"].nunique(), table["realization"].nunique()
    header = Header(step, unit, [], "", *counts)
    shape = (header.realizations, header.years, len(DAYS[step]))
    order = np.lexsort([table[column] for column in reversed(times)])
    expected = flow_columns(header, np.empty((0, *shape)))
    expected["year"] = expected["year"] - 1 + table["year"].min()
    if not all(np.array_equal(table[key].to_numpy()[order], expected[key]) for key in times[1:]):
        raise InputError("Some periods are missing or are there twice.", remedy)

    def pieces_of(site: str) -> list[np.ndarray]:
        flows = pd.to_numeric(sites[site], errors="coerce").to_numpy(dtype=float)
        if not np.isfinite(flows).all():
            raise InputError(f"The site '{site}' has values that are not numbers.", remedy)
        return [flows[order].reshape(shape)]

    return Futures(replace(header, sites=list(sites)), pieces_of, settings)
