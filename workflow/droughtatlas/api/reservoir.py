"""Size a reservoir, or operate a system, on a record or on synthetic flows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.api.arguments import screened_flows, settings_of
from droughtatlas.config.reservoirs import ReservoirSettings, WaterYears
from droughtatlas.config.systems import SystemSettings
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import EnsembleAnalysis, RecordAnalysis, ReservoirResults
from droughtatlas.reservoir.supply import Futures, Observed, record_inflow
from droughtatlas.reservoir.system import SystemAnalysis, SystemResults
from droughtatlas.streamflow.layout import TIME_COLUMNS, Header, flow_columns
from droughtatlas.timesteps.coarsening import FlowRecord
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
    observed, futures = _inflows(name, inflow, record, chosen)
    if not futures:
        return RecordAnalysis(name, observed, chosen).results()
    chosen.refuse_failure_years()
    return EnsembleAnalysis(name, futures, observed, chosen).results()


def operate(
    inflow: pd.Series | pd.DataFrame,
    nodes: Sequence[Mapping[str, Any]],
    demands: Sequence[Mapping[str, Any]],
    *,
    record: pd.Series | pd.DataFrame | None = None,
    name: str = "system",
    **settings: Any,
) -> SystemResults:
    """Run reservoirs and weirs together, for their shortage index, yield and outlook.

    Parameters
    ----------
    inflow, record
        As for `size_reservoir`, with a column for each site. A site's flow is the local inflow
        of a node, without what comes from the nodes upstream.
    nodes
        Each has an `id`, and may have a `site`, a `downstream` node, a `capacity` and a
        `minimum_flow`. A node without a capacity is a weir.
    demands
        Each has a `name`, the node that it is `at`, and a `volume` a year or a rate such as
        ``"27.6 m3/s"``. They are served in this order.
    name
        The system's name in warnings.
    **settings
        The other keys of an entry under `systems` in the config, such as `units`, `rule_curves`
        and `storage_now`.

    Returns
    -------
    SystemResults
        Its ``tables`` equal the workflow's files, by name: `operation`, `nodes` and the others
        that docs/systems.md lists. Its ``warnings`` are sentences.

    Notes
    -----
    The shortage index is that of Taiwan's Water Resources Agency.

    Examples
    --------
    In the second year, 40 in store and 30 + 10 of inflow leave the town 20 short.

    >>> import pandas as pd, droughtatlas as da
    >>> years = pd.date_range("2001", periods=4, freq="YS")
    >>> flows = pd.DataFrame({"river": [150, 30, 120, 140], "side": [20, 10, 20, 20]}, years)
    >>> dam = {"id": "dam", "site": "river", "capacity": 40, "downstream": "weir"}
    >>> town = {"name": "town", "at": "weir", "volume": 100}
    >>> results = da.operate(flows, [dam, {"id": "weir", "site": "side"}], [town], units="1e6m3")
    >>> results.tables["operation"][["demand", "supplied", "shortage_index"]]
      demand  supplied  shortage_index
    0   town      95.0             1.0
    1    all      95.0             1.0
    """
    given = _frames_as_columns({"nodes": nodes, "demands": demands, **settings})
    chosen = with_rule_curves(settings_of(SystemSettings, given))
    return SystemAnalysis(name, chosen, *_inflows(name, inflow, record, chosen)).results()


def _inflows(
    name: str,
    inflow: pd.Series | pd.DataFrame,
    record: pd.Series | pd.DataFrame | None,
    settings: ReservoirSettings | SystemSettings,
) -> tuple[Observed, Futures | None]:
    """The record, and the futures if `inflow` is synthetic."""

    def screened(values: pd.Series | pd.DataFrame, place: str) -> FlowRecord:
        unit = settings.units or getattr(values, "attrs", {}).get("unit")
        return screened_flows(values, place, unit, sites=settings.sites)

    if not (isinstance(inflow, pd.DataFrame) and "realization" in inflow):
        if record is not None:
            raise InputError("'inflow' is a record already.", "Leave it out.", place="record")
        return Observed(*record_inflow(name, screened(inflow, "inflow"), settings)), None
    with located_at(place="inflow"):
        futures = _futures(inflow, settings)
    if record is None:
        return Observed(None, []), futures
    flows = screened(record, "record")
    with located_at(place="record"):
        return futures.beside(name, flows), futures


def _frames_as_columns(value: Any) -> Any:
    """Settings in which a frame of rule curves or of levels has become its columns, by name."""
    if isinstance(value, pd.DataFrame):
        times = [column for column in ("month", "dekad") if column in value]
        value = dict(value.sort_values(times).drop(columns=times).items())
    if isinstance(value, dict):
        return {key: _frames_as_columns(part) for key, part in value.items()}
    return list(map(_frames_as_columns, value)) if isinstance(value, list) else value


def _futures(table: pd.DataFrame, settings: WaterYears) -> Futures:
    """A table like ``flows.parquet``, with its rows in any order."""
    remedy = "Give whole realizations, as 'generate' returns them."
    unit = settings.units or settings_of(WaterYears, {"units": table.attrs.get("unit")}).units
    if unit is None:
        raise InputError("The flows do not state their unit.", "Set 'units', for example to m3/s.")
    times = [column for column in TIME_COLUMNS if column in table and table[column].notna().any()]
    sites = table.drop(columns=list(TIME_COLUMNS), errors="ignore").rename(columns=str)
    if "year" not in times or sites.empty:
        raise InputError("The table has no years or no flows.", remedy)
    step = next(step for step in STEPS if step in times)
    counts = table["year"].nunique(), table["realization"].nunique()
    header = Header(step, unit, [], table.attrs.get("model", ""), *counts)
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
