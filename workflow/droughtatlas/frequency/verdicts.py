"""The thresholds that turn test statistics into words."""

import math

from droughtatlas.language import phrase

POSSIBLY_HETEROGENEOUS, HETEROGENEOUS = 1.0, 2.0
NOT_TESTED = phrase("not tested")
Z_LIMIT = 1.64
SIGNIFICANCE = 0.05
"""The level of the heterogeneity test that keeps the correlation between gauges."""


def heterogeneity_verdict(h1: float) -> str:
    """H1 in the words of Hosking and Wallis (1997). NaN is `not tested`."""
    if math.isnan(h1):
        return NOT_TESTED
    if h1 < POSSIBLY_HETEROGENEOUS:
        return phrase("homogeneous")
    return phrase("possibly heterogeneous") if h1 < HETEROGENEOUS else phrase("heterogeneous")
