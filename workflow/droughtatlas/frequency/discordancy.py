"""Hosking and Wallis's discordancy: how far a site's L-moment ratios lie from its region's."""

import numpy as np

_CRITICAL = (1.333, 1.648, 1.917, 2.140, 2.329, 2.491, 2.632, 2.757, 2.869, 2.971, 3.0)
MIN_SITES = 5


def discordancy(ratios: np.ndarray) -> np.ndarray:
    """D for each row of (t, t3, t4); NaN under five sites, or where they lie in one plane."""
    centred = ratios - ratios.mean(axis=0)
    basis, lengths, _ = np.linalg.svd(centred, full_matrices=False)
    if len(ratios) < MIN_SITES or lengths[-1] < 1e-9:
        return np.full(len(ratios), np.nan)
    return len(ratios) / 3 * (basis**2).sum(axis=1)


def critical_discordancy(sites: int) -> float:
    """The D above which a site is discordant, at the 10% level."""
    return _CRITICAL[min(sites - MIN_SITES, len(_CRITICAL) - 1)] if sites >= MIN_SITES else np.nan
