"""Fit a streamflow generator, and draw synthetic flows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from droughtatlas.api.arguments import screened_flows, settings_of
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.streamflow import Distribution, EnsembleSize, Family, Form, ModelChoice
from droughtatlas.errors import InputError, located_at
from droughtatlas.streamflow.basis import STATISTICS_COLUMNS
from droughtatlas.streamflow.findings import Findings, review_generator
from droughtatlas.streamflow.fitting import Fitted, fit_record, fit_statistics
from droughtatlas.streamflow.layout import flow_columns
from droughtatlas.streamflow.model import Realizations
from droughtatlas.units import FlowUnit


@dataclass(frozen=True)
class FlowModel:
    """A fitted generator of synthetic flows, as `fit_generator` returns it."""

    name: str
    fitted: Fitted = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What there is to say about the record, such as negative or estimated flows."""
        return self.fitted.notices

    def generate(self, years: int = 100, realizations: int = 100, seed: int = 1) -> pd.DataFrame:
        """Synthetic flows, equal to ``flows.parquet`` of an entry with this name and seed.

        Parameters
        ----------
        years
            Years in each realization. They are numbered from 1, and have 365 days.
        realizations
            Independent sequences. Asking for more leaves the earlier ones unchanged.
        seed
            The seed of the random numbers.

        Returns
        -------
        pandas.DataFrame
            The columns `realization`, `year`, `month` (NaN for annual flows), `dekad` or `day`
            if the step is that fine, and one for each site. ``attrs`` holds the `unit`, which is
            the record's, the `step` and the `model`.
        """
        model = self.fitted.model
        pieces = self._pieces(years, realizations, seed)
        flows = np.concatenate([piece.flows for piece in pieces], axis=1)
        _, realizations, years, _ = flows.shape
        frame = pd.DataFrame(flow_columns(model.header(years, realizations), flows))
        frame.attrs = {"unit": model.unit, "step": model.step, "model": model.family}
        return frame

    def review(self, years: int = 100, realizations: int = 100, seed: int = 1) -> Findings:
        """Set the record against the flows that `generate` gives for the same arguments.

        Returns
        -------
        Findings
            Its ``tables`` are `review`, `review_summary` and `clipping`, as the workflow writes
            them. Its ``warnings`` say where the generator understates droughts.
        """
        pieces = self._pieces(years, realizations, seed)
        return review_generator(
            self.fitted.model,
            self.fitted.record,
            [piece.flows for piece in pieces],
            np.concatenate([piece.clipped for piece in pieces], axis=1),
            years=pieces[0].flows.shape[2],
            name=self.name,
        )

    def _pieces(self, years: int, realizations: int, seed: int) -> list[Realizations]:
        size = settings_of(EnsembleSize, {"years": years, "realizations": realizations})
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"It is {seed!r}.", "Give a whole number from 0.", place="seed")
        model = self.fitted.model
        return [
            model.generate(size.years, numbers, seed, self.name)
            for numbers in model.pieces(size.years, size.realizations)
        ]


def fit_generator(
    flow: pd.DataFrame | pd.Series | None = None,
    model: Family | None = None,
    step: str = "month",
    *,
    statistics: pd.DataFrame | None = None,
    distribution: Distribution | None = None,
    unit: FlowUnit | None = None,
    sites: str | Sequence[str] | None = None,
    form: Form = "standard",
    year_start: int = 1,
    max_missing_days: int = 0,
    name: str = "flow",
) -> FlowModel:
    """Fit a generator of synthetic flows to a record, or to published statistics.

    Parameters
    ----------
    flow
        Observed flows by day, ten-day period, month or year, with a time index, a column for
        each site, and NaN in the gaps. A record that is finer than `step` is averaged or, in a
        unit of volume, summed. Negative flows count as zero.
    model
        ``"disaggregation"``, which is the one to use for storage, ``"hec4"``,
        ``"thomas_fiering"`` or ``"annual"``.
        Without it: `annual` for annual flows, `hec4` for several sites, else `thomas_fiering`.
    step
        The step of the synthetic flows: ``"month"``, ``"dekad"`` or ``"day"``.
    statistics
        In place of `flow`: a table with `site`, `month`, `mean`, `sd`, `skew` and `lag1`.
    distribution, sites, form, year_start
        As the config's keys of these names under `streamflow`.
    unit
        The unit of the flows and of the results, such as ``"m3/s"`` or ``"1e6m3"``. Without it,
        ``flow.attrs["unit"]``, or else m3/s.
    max_missing_days
        Days that a month of a daily record may lack. They are taken to be like its other days.
    name
        The generator's name in warnings. It also picks the random numbers, so give the name of
        an entry under `streamflow` to get that entry's flows.

    Returns
    -------
    FlowModel
        With ``generate(years, realizations, seed)``, ``review(...)`` and ``warnings``.

    Notes
    -----
    The lag-one models follow Wang, *A Study on the Simulation of Monthly Streamflows of
    Watersheds in Taiwan*, and Yi, *The Development of Hydrology and the Application of Stochastic
    Hydrology*. The pages under docs/generators say what each model keeps of the record.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> months = pd.date_range("1991", periods=360, freq="MS")
    >>> made_up = pd.Series(np.random.default_rng(1).gamma(4, 5, 360), months, name="dam")
    >>> flows = da.fit_generator(made_up, model="disaggregation").generate(50, 20, seed=1)
    >>> list(flows), len(flows)
    (['realization', 'year', 'month', 'dam'], 12000)
    >>> bool(abs(flows["dam"].mean() / made_up.mean() - 1) < 0.05)
    True
    """
    if (flow is None) == (statistics is None):
        raise InputError("A generator needs one source.", "Give either 'flow' or 'statistics'.")
    given = {"model": model, "distribution": distribution, "form": form, "year_start": year_start}
    choice = settings_of(
        ModelChoice,
        {
            **given,
            "unit": unit or getattr(flow, "attrs", {}).get("unit"),
            "sites": [] if sites is None else sites,
            # Statistics have their own step, which the default must not contradict.
            **({} if step == "month" or (step, model) == ("year", "annual") else {"step": step}),
        },
    )
    if flow is None:
        with located_at(place="statistics"):
            return FlowModel(name, fit_statistics(_statistics_table(statistics), choice))
    allowed = settings_of(FileFormat, {"max_missing_days": max_missing_days}).max_missing_days
    record = screened_flows(flow, "flow", choice.unit, allowed, choice.sites)
    with located_at(place="flow"):
        return FlowModel(name, fit_record(record, choice, name))


def _statistics_table(table: object) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame) or "site" not in table:
        raise InputError(
            "This is not a table with a column 'site'.",
            "Give a DataFrame with site, month, mean, sd, skew and lag1.",
        )
    numbers = table[table.columns.intersection(STATISTICS_COLUMNS)]
    for column, kind in numbers.dtypes.items():
        if not pd.api.types.is_numeric_dtype(kind):
            raise InputError(f"The column '{column}' holds {kind} values.", "Give numbers only.")
    return numbers.astype(float).assign(site=table["site"].astype("str")).reset_index(drop=True)
