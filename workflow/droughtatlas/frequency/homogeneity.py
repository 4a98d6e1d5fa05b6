"""The tests of a region: discordancy D, heterogeneity H and goodness of fit Z."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.discordancy import critical_discordancy, discordancy
from droughtatlas.frequency.distributions import fit_first, l_kurtosis
from droughtatlas.frequency.lmoments import regional_average
from droughtatlas.frequency.simulation import dispersion, simulate_regions
from droughtatlas.frequency.verdicts import heterogeneity_verdict
from droughtatlas.seeds import stream


@dataclass(frozen=True)
class RegionalTests:
    """What cannot be tested is NaN: D under five sites, H for a single site."""

    d: np.ndarray
    """Discordancy, in the order of the sites given."""
    critical: float
    h: np.ndarray
    """H1, H2 and H3."""
    z: dict[str, float]
    simulated_from: str
    """`kappa`, or `glo` where no kappa has the region's ratios."""
    t4_bias: float
    t4_spread: float

    @property
    def verdict(self) -> str:
        return heterogeneity_verdict(self.h[0])


def regional_tests(
    sites: pd.DataFrame, simulations: int = 1000, seed: int | np.random.Generator = 1
) -> RegionalTests:
    """Discordancy, heterogeneity and goodness of fit of one region.

    Parameters
    ----------
    sites : DataFrame
        A row per site: its `name`, sample size `n`, `mean` in any unit, L-CV `t`, L-skewness
        `t_3` and L-kurtosis `t_4`.
    simulations : int
        The homogeneous regions that H and Z are judged against.
    seed : int or numpy Generator

    Returns
    -------
    RegionalTests

    Notes
    -----
    Hosking and Wallis (1997), chapters 3 to 5.

    Examples
    --------
    >>> import pandas as pd, droughtatlas as da
    >>> sites = pd.DataFrame({"name": ["a", "b", "c"], "t": [0.12, 0.2, 0.31]})
    >>> da.regional_tests(sites.assign(n=50, mean=1.0, t_3=0.1, t_4=0.13)).verdict
    'heterogeneous'
    """
    if not isinstance(simulations, int | np.integer) or simulations < 2:
        raise InputError(f"{simulations!r} is too few.", "Use about 1000.", place="simulations")
    _check(sites)
    rng = seed if isinstance(seed, np.random.Generator) else stream(seed, "regional tests")
    ratios = sites[["mean", "t", "t_3", "t_4"]].to_numpy(dtype=float)
    return run_tests(ratios, sites["n"].to_numpy(dtype=int), simulations, rng)


def run_tests(
    ratios: np.ndarray, sizes: np.ndarray, simulations: int, rng: np.random.Generator
) -> RegionalTests:
    """`regional_tests` on arrays: a row of `sample_lmoments` for each site, and its size."""
    regional = regional_average(ratios, sizes)
    parent = fit_first(("kappa", "glo"), regional)
    simulated = simulate_regions(parent, sizes, simulations, rng)
    observed = dispersion(ratios[:, 1:4].T[..., None], sizes)[:, 0]
    mean, spread = simulated.mean(axis=1), simulated.std(axis=1, ddof=1)
    h = (observed - mean)[:3] / spread[:3] if len(sizes) > 1 else np.full(3, np.nan)
    bias = mean[3] - regional[3]
    z = goodness_of_fit(regional, bias, spread[3])
    return RegionalTests(
        d=discordancy(ratios[:, 1:4]),
        critical=critical_discordancy(len(sizes)),
        h=h,
        z=dict(zip(CANDIDATES, z.tolist(), strict=True)),
        simulated_from=parent.distribution,
        t4_bias=float(bias),
        t4_spread=float(spread[3]),
    )


def goodness_of_fit(regional: np.ndarray, t4_bias: float, t4_spread: float) -> np.ndarray:
    """Z of each candidate, along the last axis, for regional ratios along the last axis."""
    lines = np.stack([l_kurtosis(name, regional[..., 2]) for name in CANDIDATES], axis=-1)
    return (lines - regional[..., 3:4] + t4_bias) / t4_spread


def _check(sites: pd.DataFrame) -> None:
    needed = ["name", "n", "mean", "t", "t_3", "t_4"]
    if not isinstance(sites, pd.DataFrame) or sites.empty or not set(needed) <= set(sites):
        raise InputError("The table of sites is incomplete.", f"Give {', '.join(needed)}.")
    usable = sites[needed[1:]].notna().all(axis=1) & (sites["n"] >= 4) & (sites["t"] > 0)
    usable &= sites["t_3"].abs() <= 1 + 1e-9
    if not usable.all():
        raise InputError(
            "These are not the L-moments of a sample.",
            "Each site needs n of 4 or more, t above 0, t_3 from -1 to 1, and no missing value.",
            place=f"site {sites['name'][~usable].iloc[0]}",
        )
