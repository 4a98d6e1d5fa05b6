"""The review of a generator as a whole: its tables, and what a planner must be told."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.notices import Note
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.review import Reviewer, clipping, summarize, understated_droughts
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.wording import listed

_NOTABLE_CLIPPING = 0.02


@dataclass(frozen=True)
class Findings:
    """Tables by the names of their result files, and warnings and notes."""

    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def review_generator(
    model: Model,
    record: Record | None,
    ensemble: Iterable[np.ndarray],
    clipped: np.ndarray,
    *,
    years: int,
    name: str,
) -> Findings:
    """The tables `review`, `review_summary` and `clipping`.

    Parameters
    ----------
    model, record
        The generator, and its record at the step of the generated flows if it has one.
    ensemble
        The generated flows, in pieces of shape (site, realization, year, period).
    clipped
        `Realizations.clipped` of all the realizations, each of which has `years` years.
    name
        The generator's name in notices.
    """
    sites = model.basis.sites
    of_logs = isinstance(model.basis, Statistics) and model.distribution == "log_pearson"
    reviewer = Reviewer(sites, model.step, model.unit, of_logs)
    review = reviewer.review(ensemble, record or model.basis)
    clips = clipping(sites, clipped, years).assign(unit=volume_unit(model.unit))
    return Findings(
        {"review": review, "review_summary": summarize(review), "clipping": clips},
        _drought_notices(review, name) + _clipping_notices(clips, name),
    )


def _drought_notices(review: pd.DataFrame, name: str) -> list[str]:
    missed = understated_droughts(review)
    if missed.empty:
        return []
    return [
        f"The generator '{name}' understates long droughts at "
        f"{listed(missed['site'])}: the record's driest "
        f"{missed['months'].iloc[0]:.0f} months are drier than those of 95% of its samples."
    ]


def _clipping_notices(clips: pd.DataFrame, name: str) -> list[str]:
    worst = clips.loc[clips["share_of_flows"].idxmax()]
    if worst["share_of_flows"] <= _NOTABLE_CLIPPING:
        return []
    text = (
        f"The generator '{name}' gave negative flows, which were set to zero: most at "
        f"{worst['site']}, {worst['share_of_flows']:.1%} of the flows, which adds "
        f"{worst['share_of_volume']:.2%} to the volume."
    )
    most = clips.loc[clips["share_of_volume"].fillna(0).idxmax()]
    if not most["share_of_volume"] > _NOTABLE_CLIPPING:
        return [Note(text)]
    return [
        f"{text} The river is made too wet, most at {most['site']}. "
        "Use another 'model' or 'distribution'."
    ]
