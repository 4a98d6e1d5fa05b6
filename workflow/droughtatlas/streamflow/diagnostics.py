"""Time-series diagnostics of a record, which may have gaps.

All but `diagnose` take one site's flows, of shape (year, period).
"""

import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
from scipy import signal, stats
from statsmodels.tools.sm_exceptions import ModelWarning
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf

from droughtatlas.config.streamflow import JOINT_FAMILIES
from droughtatlas.errors import InputError
from droughtatlas.progress import progress
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.filling import fill_gaps
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.moments import ratio, sample_moments

_HARMONICS = 6
_ORDERS = {"AR(1)": (1, 0), "AR(2)": (2, 0), "AR(3)": (3, 0), "MA(1)": (0, 1), "MA(2)": (0, 2)}
_FREQUENCIES = 121


def diagnose(model: Model, name: str, seed: int) -> dict[str, pd.DataFrame]:
    """The tables `record`, `correlogram`, `spectrum`, `harmonics` and `fits` of a model's record.

    Under HEC-4 and disaggregation its gaps are filled, by random numbers from `name` and `seed`.
    """
    record = model.basis
    if not isinstance(record, Record):
        raise InputError("The model was fitted to statistics.", "Diagnostics need a record.")
    filled = None
    if model.family in JOINT_FAMILIES and np.isnan(record.flows).any():
        filled = fill_gaps(record.flows, stream(seed, "filling", name), paper=model.paper)
    parts = defaultdict(list)
    for number in progress(range(len(record.sites)), f"Diagnostics of '{name}', site"):
        flows = record.flows[number]
        correlations = correlogram(flows)
        for key, table in {
            "correlogram": correlations,
            "spectrum": spectrum(correlations, flows.shape[1]),
            "harmonics": harmonics(flows),
            "fits": time_series_fits(flows),
        }.items():
            parts[key].append(table.assign(site=record.sites[number])[["site", *table]])
    tables = {key: pd.concat(found, ignore_index=True) for key, found in parts.items()}
    return {"record": record.table(filled).assign(unit=model.unit), **tables}


def correlogram(record: np.ndarray) -> pd.DataFrame:
    """Autocorrelations of the flows, and of the flows standardized by season.

    Independent values stay within `limit` 95% of the time.
    """
    periods = record.shape[1]
    count = np.isfinite(record).sum()
    lags = min(count // 4, max(4 * periods, 20))
    found = {
        name: acf(series, nlags=lags, missing="conservative", fft=False)
        for name, series in (("flow", record.ravel()), ("standardized", _standardized(record)))
    }
    return pd.DataFrame({"lag": np.arange(lags + 1), **found, "limit": 1.96 / count**0.5})


def spectrum(correlations: pd.DataFrame, periods: int) -> pd.DataFrame:
    """The spectra of a `correlogram`, smoothed with Parzen's lag window. White noise gives 1."""
    lags = correlations["lag"].to_numpy()
    window = signal.windows.parzen(2 * len(lags) - 1)[len(lags) - 1 :]
    frequency = np.linspace(0, 0.5, _FREQUENCIES)
    weights = np.cos(2 * np.pi * np.outer(frequency, lags)) * window * np.where(lags > 0, 2, 1)
    found = {name: weights @ correlations[name].to_numpy() for name in ("flow", "standardized")}
    return pd.DataFrame({"cycles_per_year": frequency * periods, **found})


def harmonics(record: np.ndarray) -> pd.DataFrame:
    """A least-squares fit of the first harmonics of the year, or of an annual record's span.

    Each is amplitude x cos(2 pi (t - peak) / period), with t = 0 in the record's first period.
    """
    years, periods = record.shape
    time = np.flatnonzero(np.isfinite(record))
    flows = record.ravel()[time]
    count = _HARMONICS if periods > 1 else min(_HARMONICS, len(time) // 4)
    length = (periods if periods > 1 else years) / np.arange(1, count + 1)
    angle = 2 * np.pi * time[:, None] / length
    terms = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(time))])
    # The sine of the sixth harmonic of twelve months is zero but for rounding.
    a, b = np.linalg.lstsq(terms, flows, rcond=1e-8)[0][:-1].reshape(2, count)
    return pd.DataFrame(
        {
            "harmonic": np.arange(1, count + 1),
            "period_years": length / periods,
            "amplitude": np.hypot(a, b),
            "peak_years": np.round(np.arctan2(b, a) / (2 * np.pi), 9) % 1 * length / periods,
            "variance_share": (a * np.cos(angle) + b * np.sin(angle)).var(axis=0) / flows.var(),
        }
    )


def time_series_fits(record: np.ndarray) -> pd.DataFrame:
    """Autoregressive and moving-average fits to the standardized flows, by maximum likelihood.

    `whiteness_p` is that of Ljung and Box's test of the residuals; `best` marks the least AIC.
    """
    series = _standardized(record)
    rows = []
    for name, (p, q) in _ORDERS.items():
        model = ARIMA(series, order=(p, 0, q), trend="n", concentrate_scale=True)
        with warnings.catch_warnings():
            # Poor starting values are corrected by the search, and its failure is in the table.
            warnings.simplefilter("ignore", ModelWarning)
            warnings.simplefilter("ignore", UserWarning)
            found = model.fit(cov_type="none")
        rows.append(
            {
                "model": name,
                **{f"c{i + 1}": found.params[i] if i < p + q else np.nan for i in range(3)},
                "residual_variance": found.scale,
                "aic": found.aic,
                "whiteness_p": _ljung_box(found.resid, p + q),
                "converged": bool(found.mle_retvals["converged"]),
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(best=table.index == table["aic"].idxmin())


def _ljung_box(residuals: np.ndarray, parameters: int) -> float:
    """statsmodels' own test takes no gaps."""
    count = np.isfinite(residuals).sum()
    lags = int(np.clip(count // 4, parameters + 1, 24))
    r = acf(residuals, nlags=lags, missing="conservative", fft=False)[1:]
    q = count * (count + 2) * (r**2 / (count - np.arange(1, lags + 1))).sum()
    return float(stats.chi2.sf(q, lags - parameters))


def _standardized(record: np.ndarray) -> np.ndarray:
    moments = sample_moments(record)
    return ratio(record - moments.mean, moments.sd).ravel()
