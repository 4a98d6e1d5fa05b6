"""Fit growth curves to L-moment ratios. This is the only module that touches lmoments3.

Its quantile functions are not used: the Wakeby's is wrong, and the others are slow.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from lmoments3 import distr

from droughtatlas.frequency.curves import GrowthCurve

_LIBRARY = {
    "glo": distr.glo,
    "gev": distr.gev,
    "ln3": distr.gno,
    "pe3": distr.pe3,
    "gpa": distr.gpa,
    "kappa": distr.kap,
    "wakeby": distr.wak,
}
_LARGEST_PARAMETER = 1e8  # beyond it, location and scale cancel and leave too few digits
_SKEWS = np.linspace(-0.94, 0.94, 189)


class NoFit(ValueError):
    """The distribution has no member with these L-moment ratios."""


def fit(name: str, ratios: np.ndarray) -> GrowthCurve:
    """The curve with mean 1 for `ratios`: mean (ignored), t, t3, t4 and, for Wakeby, t5."""
    parameters = _parameters(name, [1.0, *ratios[1:].tolist()])
    location, scale = parameters.pop("loc"), parameters.pop("scale")
    shapes = tuple(parameters.values())
    # SciPy's generalized Pareto has the opposite sign to Hosking's.
    return GrowthCurve(name, location, scale, (-shapes[0],) if name == "gpa" else shapes)


def fit_first(names: Sequence[str], ratios: np.ndarray) -> GrowthCurve:
    """The first of `names` that can be fitted. The curve says which it was."""
    for name in names[:-1]:
        try:
            return fit(name, ratios)
        except NoFit:
            continue
    return fit(names[-1], ratios)


def l_kurtosis(name: str, l_skewness: np.ndarray | float) -> np.ndarray:
    """A three-parameter distribution's line in the L-moment ratio diagram, to about 2e-5."""
    return np.interp(l_skewness, _SKEWS, _kurtosis_line(name), left=np.nan, right=np.nan)


@cache
def _kurtosis_line(name: str) -> np.ndarray:
    fits = (_parameters(name, [1.0, 0.2, skew]) for skew in _SKEWS.tolist())
    return np.array([_LIBRARY[name].lmom_ratios(nmom=4, **found)[3] for found in fits])


def _parameters(name: str, moments: list[float]) -> dict[str, float]:
    library = _LIBRARY[name]
    try:
        with np.errstate(all="ignore"):
            found = library.lmom_fit(lmom_ratios=moments)
    except Exception as error:  # a kappa that does not converge raises the base class
        raise NoFit(f"No {name} has the L-moments {moments}.") from error
    if not found or not all(abs(value) < _LARGEST_PARAMETER for value in found.values()):
        raise NoFit(f"No usable {name} has the L-moments {moments}.")
    return {key: float(value) for key, value in found.items()}
