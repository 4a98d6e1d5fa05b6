"""Each gauge's L-moments in one window, and how much each year adds to their error.

The curves are fitted to the cube roots of the positive totals. Rain totals are skewed, and the
L-moments of the totals themselves follow the wet years, at the cost of the dry tail.
"""

from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.frequency.lmoments import FROM_PWM, MIN_SAMPLE, weighted_lmoments

MEAN, T, T3, T4, ZERO_SHARE = range(5)
"""The statistics, along the last axis of `Moments.values` and `Moments.influence`."""


@dataclass(frozen=True)
class Moments:
    """A row per gauge."""

    values: np.ndarray
    """A gauge with too few positive totals, or with no spread in them, has NaN for its ratios."""
    influence: np.ndarray
    """Axes: gauge, year, statistic. The error of a statistic is the sum of these over the years."""
    years: np.ndarray
    wet_years: np.ndarray


def root_moments(totals: np.ndarray) -> Moments:
    """For totals with a row per gauge and a column per year, NaN where missing."""
    present, wet = ~np.isnan(totals), totals > 0
    years, wet_years = present.sum(axis=1), wet.sum(axis=1)
    order = np.argsort(np.where(wet, totals, np.inf), axis=1)
    counts = 1.0 * np.take_along_axis(wet, order, axis=1)
    roots = np.cbrt(np.take_along_axis(np.where(wet, totals, 0), order, axis=1))
    ratios = weighted_lmoments(roots, counts, 4)
    ratios[(wet_years < MIN_SAMPLE) | np.isnan(ratios).any(axis=1), T:] = np.nan
    ratios[wet_years == 0, MEAN] = 0

    influence = np.zeros((*totals.shape, 5))
    influence[np.arange(len(totals))[:, None], order, :ZERO_SHARE] = _influence(
        roots, counts, ratios
    )
    zero_share = 1 - wet_years / years
    is_zero = present & ~wet
    influence[..., ZERO_SHARE] = present * (is_zero - zero_share[:, None]) / years[:, None]
    return Moments(np.column_stack([ratios, zero_share]), influence, years, wet_years)


def overlapping(moments: Moments, months: int, block_years: int) -> Moments:
    """Allow for windows of over 12 `months`, which share months with the next year's."""
    lag_one = max(months - 12, 0) / months
    values = moments.values.copy()
    values[:, T] /= np.sqrt(1 - 2 * lag_one / moments.years)  # totals that overlap look too alike
    # Runs of `block_years` hold only part of the pairs of years that overlap.
    unseen = (1 + 2 * lag_one) / (1 + 2 * lag_one * (1 - 1 / block_years))
    return replace(moments, values=values, influence=moments.influence * np.sqrt(unseen))


def _influence(ordered: np.ndarray, counts: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """The part that each sorted value has in the error of the mean, t, t3 and t4."""
    size = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    position = (counts.cumsum(axis=1) - 0.5) / size
    of_pwm = [ordered]
    for r in range(1, 4):
        # A value adds its own term to b_r, and raises the position of each greater value.
        raised = r * counts * ordered * position ** (r - 1) / size
        of_pwm.append(ordered * position**r + raised[:, ::-1].cumsum(axis=1)[:, ::-1] - raised / 2)
    parts = np.stack(of_pwm, axis=-1) @ FROM_PWM[:4, :4].T
    share = (counts / size)[..., None]
    d1, d2, d3, d4 = np.moveaxis((parts - (share * parts).sum(axis=1)[:, None]) * share, -1, 0)
    mean, t, t3, t4 = ratios.T[..., None]
    mean = np.where(np.isnan(t), np.nan, mean)
    of_ratios = [(d2 - t * d1) / mean, (d3 - t3 * d2) / (t * mean), (d4 - t4 * d2) / (t * mean)]
    # Leaving out one value moves an L-moment of order r by this much more than its derivative says.
    of_ratios = [part * size / np.maximum(size - r, 1) for r, part in enumerate(of_ratios, start=2)]
    return np.nan_to_num(np.stack([d1, *of_ratios], axis=-1))
