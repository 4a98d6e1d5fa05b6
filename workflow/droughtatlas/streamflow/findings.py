"""The review of a generator as a whole: its tables, and what a planner must be told."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.config.streamflow import Family
from droughtatlas.notices import Note
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.review import Reviewer, clipping, drought_checks, summarize
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.wording import counted, listed

_NOTABLE_CLIPPING = 0.02
_NOTABLE_ZEROS = 0.02
_PERIODS = {"day": "days", "dekad": "ten-day periods", "month": "months", "year": "years"}
_BY_CHANCE = 0.05
"""The share of the drought checks that even a true model misses."""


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
        [
            *_drought_notices(review, model.family, name),
            *_zero_notices(review, model, name),
            *_clipping_notices(clips, name),
        ],
    )


def drought_verdict(review: pd.DataFrame) -> str:
    """What the review says of long droughts and storage, as words that follow "the generator".

    It is a `Note` unless the generator misses more of these checks than chance explains.
    """
    checks = drought_checks(review)
    if checks.empty:
        return Note("could not be checked for long droughts.")
    missed = checks[checks["missed"]]
    if missed.empty:
        return Note("reaches the record's long droughts, and the storage that they need.")
    sites = listed(missed["site"].unique())
    if checks["missed"].mean() <= _BY_CHANCE:
        return Note(
            f"misses {len(missed)} of {counted(len(checks), 'check')} of long droughts and "
            f"storage, at {sites}. Chance alone can explain so few."
        )
    facts = []
    if months := sorted({int(months) for months in missed["months"].dropna()}):
        facts.append(f"is drier in its driest {listed(months)} months")
    if drafts := sorted({int(draft) for draft in missed["draft_percent"].dropna()}):
        facts.append(f"needs more storage to supply {listed(drafts)}% of its mean flow")
    return (
        f"understates long droughts at {sites}: compared with 95% of equally long synthetic "
        f"records, the real one {', and '.join(facts)}."
    )


def _drought_notices(review: pd.DataFrame, family: Family, name: str) -> list[str]:
    if not drought_checks(review)["missed"].any():
        return []
    verdict = drought_verdict(review)
    text = f"The generator '{name}' {verdict}"
    if isinstance(verdict, Note):
        return [Note(text)]
    if family == "disaggregation":
        return [f"{text} Design on no less than the storage that the record itself needs."]
    return [f"{text} A reservoir sized on it may be too small. Use 'model: disaggregation'."]


def _zero_notices(review: pd.DataFrame, model: Model, name: str) -> list[str]:
    rows = review[review["statistic"].isin(["zero_share", "zero_years"])]
    error = (rows["ensemble"] - rows["record"]).abs()
    missed = rows[rows["verdict"].isin(["too low", "too high"]) & (error > _NOTABLE_ZEROS)]
    if missed.empty:
        return []
    worst = missed.loc[error[missed.index].idxmax()]
    periods = _PERIODS["year" if worst["statistic"] == "zero_years" else model.step]
    if model.family != "disaggregation":
        remedy = "Use 'model: disaggregation', which is made for rivers that stop."
    elif model.step == "day":
        remedy = "The daily model has no dry days in a month that flows. Use 'step: dekad'."
    else:
        remedy = "Take the times without flow from the record itself."
    return [
        f"The generator '{name}' does not keep how often the river is dry at "
        f"{listed(missed['site'].unique())}. At {worst['site']}, {worst['ensemble']:.0%} of its "
        f"{periods} have no flow, and {worst['record']:.0%} of the record's. {remedy}"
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
