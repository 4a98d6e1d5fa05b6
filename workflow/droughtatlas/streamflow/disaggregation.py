"""Years that persist, spread over months or ten-day periods.

The work is done on HEC-4's normal deviates. A year's *wetness* is the weighted sum of its
deviates that follows its total flow most closely. It is drawn from an annual chain, and HEC-4's
own chain supplies only what the wetness of that year and its neighbours leaves open.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from droughtatlas.errors import InputError
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import MIN_YEARS, Record
from droughtatlas.streamflow.filling import filled_deviates
from droughtatlas.streamflow.hec4 import Hec4, mean_flows
from droughtatlas.streamflow.intermittent import fit_intermittent
from droughtatlas.streamflow.markov import Streams
from droughtatlas.streamflow.moments import ratio
from droughtatlas.streamflow.pearson import DEVIATES, DeviateMap
from droughtatlas.streamflow.persistence import AnnualChain

_SPAN = 3
"""A year is spread by its own wetness and its two neighbours', so no step is left at its ends."""
_LEAST_OBSERVED = 0.5
"""A year counts if its observed periods bring this share of an average year's volume."""
_VERSIONS = 20
_RIDGE = 0.02
"""Nested gauges have all but the same wetness. This keeps their small differences small."""
_REST_RANGE = (0.5, 1.5)
"""How far the variance that wetness leaves open may be scaled to keep each period's own."""
_TRIALS = 10_000
"""Runs of the annual chain by which the fit finds the variances and means that it will give."""


@dataclass(frozen=True)
class Disaggregation:
    """K = slopes A + rest (K' - slopes A'), with A the annual chain's wetness, and K' HEC-4's
    deviates with their own wetness A'.
    """

    annual: AnnualChain
    seasons: Hec4
    weights: np.ndarray
    """Of shape (site, period): each deviate's part in its year's wetness."""
    slopes: np.ndarray
    """Of shape (three years of sites, site, period): the regression of deviates on wetness."""
    rest: np.ndarray
    """Of shape (site, period): the factor that keeps each period's variance."""
    curves: DeviateMap
    """From deviates (..., site, period) to flows."""

    @classmethod
    def fit(cls, record: Record, lengths: np.ndarray) -> Self:
        """From a record by year, month or ten-day period. A flow times `lengths` is a volume."""
        known = _known_years(record, lengths)
        # The fit must follow from the record alone, so its draws do not take the user's seed.
        rng = stream(0, "disaggregation")
        versions: Iterable[np.ndarray]
        if (record.flows == 0).any():
            seasons, versions = fit_intermittent(record.flows, rng, _VERSIONS)
        else:
            seasons = Hec4.fit(record.flows)
            versions = filled_deviates(record.flows, rng, _VERSIONS)
        table = seasons.marginals.curves.table
        weights = _weights(table, lengths)
        annual = AnnualChain.fit(np.stack([(k * weights).sum(axis=-1) for k in versions]), known)
        slopes, left_open = _regression(seasons, weights)

        noise = rng.standard_normal((2, _SPAN, _TRIALS, len(weights)))
        as_fitted, in_doubt = (
            np.hstack(list(annual.run(parameters, noise)))
            for parameters in (annual.estimates, annual.draw_parameters(rng, _TRIALS))
        )
        explained = _variance(slopes, as_fitted.T @ as_fitted / _TRIALS)
        rest = np.sqrt(np.clip((1 - explained) / left_open, *_REST_RANGE))
        # Uncertain parameters widen the deviates, which would raise the mean of skewed flows.
        widened = _pooled_means(table, in_doubt, slopes, rest * np.sqrt(left_open))
        scale = np.nan_to_num(ratio(mean_flows(table), widened))
        return cls(annual, seasons, weights, slopes, rest, DeviateMap(table * scale[..., None]))

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (site, realization, year, period), one realization from each stream."""
        sites, periods = self.weights.shape
        flows = np.empty((sites, len(streams), years, periods))
        # The first and the last year need a neighbour too.
        chains = self.seasons.deviates(years + _SPAN - 1, streams)
        for number, (chain, rng) in enumerate(zip(chains, streams, strict=True)):
            parameters = self.annual.draw_parameters(rng)
            wetness = self.annual.run(parameters, rng.standard_normal((2, len(chain), 1, sites)))
            own_part = chain[1:-1] - self._spread((chain * self.weights).sum(axis=-1))
            deviates = self._spread(wetness[:, 0]) + self.rest * own_part
            flows[:, number] = self.curves.from_normal(deviates).swapaxes(0, 1)
        return flows

    def _spread(self, wetness: np.ndarray) -> np.ndarray:
        """The expected deviates (year, site, period) in all years but the first and the last."""
        around = np.hstack([wetness[:-2], wetness[1:-1], wetness[2:]])
        return np.tensordot(around, self.slopes, axes=1)


def _known_years(record: Record, lengths: np.ndarray) -> np.ndarray:
    """Of shape (year, site): whether enough of the year was observed to tell how wet it was."""
    usual = np.nanmean(record.flows, axis=1, keepdims=True) * lengths
    observed = np.where(np.isnan(record.flows), 0, usual).sum(axis=2) / usual.sum(axis=2)
    known = observed >= _LEAST_OBSERVED
    years = known.sum(axis=1)
    if years.min() < MIN_YEARS:
        raise InputError(
            f"The record has {years.min()} years in which at least half of the usual volume was "
            f"observed, and 'disaggregation' needs {MIN_YEARS}.",
            "Give more years, allow short gaps with 'format.max_missing_days', or use "
            "'model: hec4'.",
            place=f"site {record.sites[years.argmin()]}",
        )
    return known.T


def _weights(table: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The slope of each period's volume on its deviate, as a share of the site's sum of them."""
    slopes = np.maximum(table, 0) @ (DEVIATES * np.exp(-(DEVIATES**2) / 2)) * lengths
    return slopes / slopes.sum(axis=1, keepdims=True)


def _regression(seasons: Hec4, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In HEC-4's chain: the slopes of a year's deviates on the wetness of all sites in the year
    before, that year and the next, and the variance (site, period) that they leave.
    """
    sites, periods = weights.shape
    memory = np.tile(seasons.memory, (_SPAN, 1, 1))
    covariances = np.tile(seasons.covariances(), (_SPAN, 1, 1))
    # Axes: time over the three years, the site of a deviate, and the year and site of a wetness.
    parts = np.zeros((_SPAN * periods, sites, _SPAN * sites))
    for time, part in enumerate(parts):
        year, period = divmod(time, periods)
        part[:, year * sites : (year + 1) * sites] = np.diag(weights[:, period])
    # A deviate's covariance with a wetness comes through the deviates up to it, and those after.
    up_to, after = covariances @ parts, np.zeros_like(parts)
    for time in range(1, len(parts)):
        up_to[time] += memory[time] @ up_to[time - 1]
    for time in reversed(range(1, len(parts))):
        after[time - 1] = memory[time].T @ (parts[time] + after[time])
    with_wetness = up_to + covariances @ after
    of_wetness = (parts.mT @ with_wetness).sum(axis=0)

    middle = with_wetness[periods : 2 * periods].T
    inverse = np.linalg.inv((1 - _RIDGE) * of_wetness + _RIDGE * np.diag(np.diag(of_wetness)))
    slopes = np.tensordot(inverse, middle, axes=1)
    left_open = 1 - 2 * (slopes * middle).sum(axis=0) + _variance(slopes, of_wetness)
    return slopes, np.maximum(left_open, 1e-12)  # annual flows leave nothing open


def _pooled_means(
    table: np.ndarray, wetness: np.ndarray, slopes: np.ndarray, open_sd: np.ndarray
) -> np.ndarray:
    """The mean flows (site, period) over trials of three years' wetness.

    What wetness leaves open is normal with the standard deviation `open_sd`.
    """
    means = np.empty(open_sd.shape)
    for site, flows in enumerate(np.maximum(table, 0)):
        distance = np.subtract.outer(DEVIATES, DEVIATES) / open_sd[site, :, None, None]
        density = np.exp(-(distance**2) / 2)
        given_wetness = DeviateMap((density * flows[:, None]).sum(axis=-1) / density.sum(axis=-1))
        expected = wetness @ slopes[:, site]
        # The mirror image of each trial is as likely, and cancels most of its sampling error.
        means[site] = given_wetness.from_normal(np.vstack([expected, -expected])).mean(axis=0)
    return means


def _variance(slopes: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Of the expected deviates (site, period), when wetness has this `covariance`."""
    return (slopes * np.tensordot(covariance, slopes, axes=1)).sum(axis=0)
