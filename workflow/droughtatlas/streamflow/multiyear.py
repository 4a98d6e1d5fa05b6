"""The frequency of N-year flow volumes, by Yi's three methods."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from droughtatlas.drought.index import running_total
from droughtatlas.streamflow.annual import LogPearson, Weibull
from droughtatlas.streamflow.markov import FlowGenerator
from droughtatlas.streamflow.moments import Moments, sample_moments, variance_of_mean

PROBABILITIES = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99])
"""That the total of N given years falls short of the volume."""
_SEQUENCES, _YEARS = 50, 1000


def corrected_sd(sd: float, lag1: float, years: int) -> float:
    """Chow's correction of the standard deviation of a short, serially correlated record."""
    return sd * float((years - 1) / years / (1 - variance_of_mean(lag1, years))) ** 0.5


def lognormal_totals(
    mean: float, sd: float, lag1: float, years: int, deviates: np.ndarray, *, paper: bool = False
) -> np.ndarray:
    """Totals of `years` at normal `deviates`, from the statistics of log10 annual flow.

    The paper treats the years as independent, which understates long droughts.
    """
    return years * 10 ** (
        mean + deviates * sd * variance_of_mean(0 if paper else lag1, years) ** 0.5
    )


def ranked_totals(annual: np.ndarray, years: int) -> np.ndarray:
    """The totals at `PROBABILITIES` in sequences (..., year), as far as they can be ranked.

    Every run of `years` counts, but only separate runs say how rare a total can be ranked.
    """
    totals = running_total(annual, years)
    totals = totals[~np.isnan(totals)]
    rarest = 1 / (totals.size / years + 1)
    is_ranked = np.minimum(PROBABILITIES, 1 - PROBABILITIES) >= rarest - 1e-12
    found = np.quantile(totals, PROBABILITIES, method="weibull") if totals.size else np.nan
    return np.where(is_ranked, found, np.nan)


def volume_frequency(
    ensemble: np.ndarray,
    record: np.ndarray | None,
    durations: Sequence[int],
    rng: np.random.Generator,
    *,
    paper: bool = False,
) -> pd.DataFrame:
    """Totals by the three methods, and ranked from the annual volumes (realization, year) given.

    The methods are fitted to the record, or without one to the ensemble. The two that take
    logarithms are left out if a year has no flow.
    """
    basis = ensemble if record is None else record
    sequences = {"ensemble": ensemble} | ({} if record is None else {"record": record})
    # A gap after each realization keeps its last year from being paired with the next one's first.
    years = np.pad(basis, ((0, 0), (0, 1)), constant_values=np.nan).reshape(-1, 1)
    generators: dict[str, FlowGenerator] = {}
    totals: dict[tuple[str, int], np.ndarray] = {}
    moments = sample_moments(years)
    if _usable(moments):
        if not (basis <= 0).any():
            logs = sample_moments(np.log10(years))
            mean, lag1 = logs.mean.item(), logs.lag1.item()
            sd = corrected_sd(logs.sd.item(), lag1, int(np.isfinite(basis).sum()))
            deviates = special.ndtri(PROBABILITIES)
            for n in durations:
                totals["lognormal", n] = lognormal_totals(mean, sd, lag1, n, deviates, paper=paper)
            generators["log_pearson"] = LogPearson(logs)
        generators["weibull"] = Weibull.fit(moments, paper=paper)
    for name, generator in generators.items():
        sequences[name] = np.maximum(generator.generate(_YEARS, [rng] * _SEQUENCES)[0, ..., 0], 0)
    totals |= {(name, n): ranked_totals(a, n) for name, a in sequences.items() for n in durations}
    table = pd.concat(
        pd.DataFrame({"method": name, "years": n, "probability": PROBABILITIES, "volume": found})
        for (name, n), found in totals.items()
    )
    source = "ensemble" if record is None else "record"
    table["basis"] = table["method"].where(table["method"].isin(["ensemble", "record"]), source)
    return table.dropna()


def _usable(moments: Moments) -> bool:
    return bool(moments.sd.item() > 0 and abs(moments.lag1.item()) < 0.999)
