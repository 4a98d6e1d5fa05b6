"""The normal deviate with the same probability as a gamma variate, several times faster than SciPy.

Nearly all of the time of an SPI goes into the incomplete gamma function. But the deviate differs
only by a small, smooth term from the signed root of the deviance, the leading term of Temme's
expansion. That term is fitted to SciPy's values once, as a polynomial, to within 1e-9. Outside
the polynomial's range SciPy is called.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

_LEAST_SHAPE, _GREATEST_SHAPE, _GREATEST_ROOT = 1.0, 400.0, 3.3
_ROOT_DEGREE, _SHAPE_DEGREE = 20, 16
_BLOCK_VALUES = 2**15  # three arrays of this size stay in the processor's cache


def normal_deviates(shape: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """For variates given as their `ratio` to the mean: a column for each of the gammas' `shape`."""
    fitted = np.fmin(np.fmax(shape, _LEAST_SHAPE), _GREATEST_SHAPE)
    powers = _polynomial().T @ chebyshev.chebvander(_shape_axis(fitted), _SHAPE_DEGREE).T
    deviates = np.empty_like(ratio)
    outside = np.empty(ratio.shape, dtype=bool)
    width = max(_BLOCK_VALUES // len(ratio), 16)
    for first in range(0, len(shape), width):
        block = slice(first, first + width)
        root = _signed_root(shape[block], ratio[:, block])
        np.greater(np.abs(root), _GREATEST_ROOT, out=outside[:, block])
        np.clip(root, -_GREATEST_ROOT, _GREATEST_ROOT, out=root)
        value = root * powers[-1, block]
        for coefficient in powers[-2:0:-1, block]:
            value += coefficient
            value *= root
        np.add(value, powers[0, block], out=deviates[:, block])
    outside[:, fitted != shape] = True
    rows, columns = np.divmod(np.flatnonzero(outside), len(shape))
    deviates[rows, columns] = exact_deviates(shape[columns], ratio[rows, columns])
    return deviates


def exact_deviates(shape: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """The same by SciPy, element by element, from whichever tail keeps its digits."""
    deviates = special.ndtri(special.gammainc(shape, shape * ratio))
    far = deviates > 3
    deviates[far] = -special.ndtri(special.gammaincc(shape[far], (shape * ratio)[far]))
    return deviates


def _signed_root(shape: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    excess = ratio - 1
    with np.errstate(divide="ignore"):
        root = np.log(ratio)
    root -= excess  # in place from here: new arrays would cost as much as the arithmetic
    root *= 2 * shape
    np.sqrt(np.abs(root, out=root), out=root)
    return np.copysign(root, excess, out=root)


def _shape_axis(shape: np.ndarray) -> np.ndarray:
    return 2 / np.sqrt(shape) - 1


@cache
def _polynomial() -> np.ndarray:
    """The deviate's coefficients: a row per Chebyshev term of the shape, a column per power."""
    axis = np.interp(
        chebyshev.chebpts1(2 * _SHAPE_DEGREE),
        (-1, 1),
        _shape_axis(np.array([_GREATEST_SHAPE, _LEAST_SHAPE])),
    )
    by_shape = []
    for shape in (2 / (axis + 1)) ** 2:
        wanted = 1.02 * _GREATEST_ROOT * chebyshev.chebpts1(3 * _ROOT_DEGREE) + shape**-0.5 / 3
        ratio = special.gammaincinv(shape, special.ndtr(wanted)) / shape
        roots = _signed_root(shape, ratio) / _GREATEST_ROOT
        by_shape.append(chebyshev.cheb2poly(chebyshev.chebfit(roots, wanted, _ROOT_DEGREE)))
    scaled = np.array(by_shape) / _GREATEST_ROOT ** np.arange(_ROOT_DEGREE + 1)
    return chebyshev.chebfit(axis, scaled, _SHAPE_DEGREE)
