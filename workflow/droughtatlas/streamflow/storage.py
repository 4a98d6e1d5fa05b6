"""The sequent-peak recursion, on which a generator's review and a reservoir's size both rest."""

import numpy as np


def storage_needed(drafts: np.ndarray, growth: np.ndarray | None = None) -> np.ndarray:
    """The water that must be in store at the start of each period, to last to the end.

    Its largest value is the storage by one pass of sequent peak, from a full reservoir. The need
    is added up backwards in time: need = max(growth x next need + draft, 0). Unlike the usual
    forward form, this stays exact when evaporation depends on the storage.

    Parameters
    ----------
    drafts
        Demand less inflow, as volumes, with time along the last axis. NaN is a gap, and no need
        is carried across it.
    growth
        For each period, the factor by which evaporation raises the need of the next period.
        Without it, nothing evaporates.
    """
    backwards = drafts[..., ::-1]
    if growth is None or (growth == 1).all():
        return _without_losses(backwards)[..., ::-1]
    return np.apply_along_axis(_with_losses, -1, backwards, growth[::-1])[..., ::-1]


def _without_losses(drafts: np.ndarray) -> np.ndarray:
    """The recursion in closed form: the rise of the running total above its lowest value so far."""
    gaps = np.isnan(drafts)
    totals = np.cumsum(np.where(gaps, 0.0, drafts), axis=-1)
    if gaps.any():
        # Each gap lowers all later totals below all earlier ones, so the need starts afresh.
        drop = np.ptp(totals, axis=-1, keepdims=True) + np.abs(totals[..., :1])
        totals -= drop * np.cumsum(gaps, axis=-1)
    return totals - np.minimum(np.minimum.accumulate(totals, axis=-1), 0)


def _with_losses(drafts: np.ndarray, growth: np.ndarray) -> np.ndarray:
    need, needs = 0.0, []
    for draft, factor in zip(drafts.tolist(), growth.tolist(), strict=True):
        need = need * factor + draft
        if not need > 0:  # also at a gap
            need = 0.0
        needs.append(need)
    return np.array(needs)
