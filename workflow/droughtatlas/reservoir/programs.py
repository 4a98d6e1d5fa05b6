"""The two linear programs, solved by HiGHS: the full balance and Loucks's yield model.

Each links a firm yield to an active storage, and is solved for whichever is not given. Spill is
the slack of a balance. A missing year has no balance, so the reservoir may leave it full.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from droughtatlas.reservoir.demands import Seasons
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import ROUNDING, exceeds_inflow, sequent_peak, yield_limit

Term = tuple[ArrayLike, ArrayLike]
"""Variables and their coefficients, one of each for every row or one for all."""
_FIRM, _ACTIVE = 0, 1
_INFEASIBLE = 2


@dataclass(frozen=True)
class Solution:
    """If the program has none, the yield is 0 and every storage is infinite."""

    firm: float
    active: float
    over_year: float
    within_year: np.ndarray
    """The seasonal storage at the start of each period."""


def full_lp(
    inflow: Inflow,
    seasons: Seasons,
    *,
    firm: float | None = None,
    active: float | None = None,
    secondary: float | np.ndarray = 0.0,
) -> tuple[float, float]:
    """The firm yield and the active storage, from a cyclic balance in every period.

    `secondary` is the volume supplied on top in each year.
    """
    program = _Program(inflow, seasons, secondary)
    storage = program.variables(inflow.volumes.size).reshape(inflow.volumes.shape)
    gain = inflow.volumes - np.multiply.outer(secondary, seasons.demand) - seasons.loss
    program.constrain([*_drawdown(storage, seasons.loss_rate), (_FIRM, seasons.demand)], gain)
    program.constrain([(storage, 1), (_ACTIVE, -1)], np.zeros(storage.shape))
    found = program.solve(firm, active)
    return float(found[_FIRM]), float(found[_ACTIVE])


def yield_model(
    inflow: Inflow,
    seasons: Seasons,
    shares: np.ndarray,
    *,
    firm: float | None = None,
    active: float | None = None,
    secondary: float | np.ndarray = 0.0,
) -> Solution:
    """A balance for every year, and one for every period of a year whose inflow just suffices.

    That inflow arrives in the given `shares`, and covers both yields and the year's evaporation.
    """
    program = _Program(inflow, seasons, secondary)
    over_year, seasonal_loss = program.variables(2)
    carried, seasonal = program.variables(len(inflow.volumes)), program.variables(len(shares))
    program.constrain(
        [*_drawdown(carried, seasons.loss_rate.sum()), (_FIRM, 1), (seasonal_loss, 1)],
        inflow.annual - secondary,
    )
    program.constrain([(carried, 1), (over_year, -1)], np.zeros(len(carried)))
    surplus = shares - seasons.demand
    # Added up, these rows make `seasonal_loss` the sum of the periods' losses.
    program.constrain(
        [*_drawdown(seasonal, seasons.loss_rate), (_FIRM, -surplus), (seasonal_loss, -shares)],
        surplus * np.max(secondary) - seasons.loss,
        equal=True,
    )
    program.constrain([(seasonal, 1), (over_year, 1), (_ACTIVE, -1)], np.zeros(len(seasonal)))
    found = program.solve(firm, active)
    return Solution(float(found[_FIRM]), float(found[_ACTIVE]), found[over_year], found[seasonal])


def yield_model_storage(
    inflow: Inflow,
    seasons: Seasons,
    shares: np.ndarray,
    firm: float,
    secondary: float | np.ndarray = 0.0,
) -> Solution:
    """What `yield_model` gives for a firm yield, but without a solver if nothing evaporates.

    The two storages are then independent: each is a sequent peak, of the years or of the seasons.
    """
    if seasons.loss.any() or seasons.loss_rate.any():
        return yield_model(inflow, seasons, shares, firm=firm, secondary=secondary)
    over_year = sequent_peak(inflow.by_year(), seasons.by_year(), firm + secondary).storage
    if over_year == np.inf:
        return Solution(0.0, np.inf, np.inf, np.full(len(shares), np.inf))
    gains = (firm + np.max(secondary)) * (shares - seasons.demand)
    levels = np.cumsum(gains) - gains
    seasonal = levels - levels.min()
    seasonal[seasonal <= ROUNDING * inflow.mean] = 0.0
    return Solution(firm, over_year + float(seasonal.max()), over_year, seasonal)


def _drawdown(storage: np.ndarray, loss_rate: np.ndarray | float) -> list[Term]:
    """The gain of a cyclic storage in each step, plus what evaporates from its mean."""
    return [(np.roll(storage, -1), 1 + loss_rate / 2), (storage, loss_rate / 2 - 1)]


class _Program:
    """A sparse program in volumes that cannot be negative."""

    def __init__(self, inflow: Inflow, seasons: Seasons, secondary: float | np.ndarray) -> None:
        self._inflow, self._seasons, self._secondary = inflow, seasons, secondary
        self._size = 2
        self._entries: list[list[np.ndarray]] = []
        self._lower = self._upper = np.zeros(0)

    def variables(self, count: int) -> np.ndarray:
        """Add variables, and return their indexes."""
        self._size += count
        return np.arange(self._size - count, self._size)

    def constrain(self, terms: list[Term], limit: np.ndarray, *, equal: bool = False) -> None:
        """A row for each `limit`, which the sum of the terms may not exceed. NaN is no limit."""
        rows = len(self._upper) + np.arange(limit.size).reshape(limit.shape)
        self._entries += [[a.ravel() for a in np.broadcast_arrays(rows, *term)] for term in terms]
        self._upper = np.append(self._upper, np.where(np.isnan(limit), np.inf, limit))
        self._lower = np.append(self._lower, limit if equal else np.full(limit.size, -np.inf))

    def solve(self, firm: float | None, active: float | None) -> np.ndarray:
        """All variables, at the least storage for `firm` or the largest yield of `active`."""
        if (firm is None) == (active is None):
            raise TypeError("Give either firm or active.")
        unsolved = np.r_[0.0, np.full(self._size - 1, np.inf)]
        # Gaps would hide this from the balances: they let the reservoir refill for nothing.
        if exceeds_inflow(self._inflow, self._seasons, (firm or 0.0) + self._secondary):
            return unsolved
        cost, least, most = np.zeros(self._size), np.zeros(self._size), np.full(self._size, np.inf)
        if firm is None:
            cost[_FIRM], most[_ACTIVE] = -1, active
            most[_FIRM] = yield_limit(self._inflow, self._seasons)
        else:
            cost[_ACTIVE], least[_FIRM], most[_FIRM] = 1, firm, firm
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), shape=(len(self._upper), self._size))
        # The solver's tolerances are absolute, so the user's unit must not reach it.
        unit = self._inflow.mean / 1000 or 1.0
        result = milp(
            cost,
            constraints=LinearConstraint(matrix, self._lower / unit, self._upper / unit),
            bounds=Bounds(least / unit, most / unit),
        )
        if result.status == _INFEASIBLE:
            return unsolved
        if not result.success:
            raise RuntimeError(f"HiGHS failed: {result.message}")
        return np.where(result.x > 1e-9, result.x, 0.0) * unit
