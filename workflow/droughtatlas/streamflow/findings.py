"""The review of a generator as a whole: its tables, and what a planner must be told."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.config.streamflow import Family
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.review import (
    Reviewer,
    clipping,
    drought_checks,
    summarize,
    understates,
)
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.wording import counted, listed, sentences

_NOTABLE_CLIPPING = 0.02
_NOTABLE_ZEROS = 0.02
_PERIODS = {
    "day": phrase("days"),
    "dekad": phrase("ten-day periods"),
    "month": phrase("months"),
    "year": phrase("years"),
}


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


def drought_verdict(review: pd.DataFrame, name: str = "flow") -> str:
    """What the review of the generator `name` says of long droughts and storage.

    It is a `Note` unless the generator misses more of these checks than chance explains.
    """
    checks = drought_checks(review)
    missed = checks[checks["missed"]]
    sites = listed(missed["site"].unique())
    if not understates(review):
        if checks.empty:
            text = phrase("The generator '{name}' could not be checked for long droughts.")
        elif missed.empty:
            text = phrase(
                "The generator '{name}' reaches the record's long droughts, and the storage that "
                "they need."
            )
        else:
            text = phrase(
                "The generator '{name}' misses {missed} of {checks} of long droughts and storage, "
                "at {sites}. Chance alone can explain so few."
            )
        of_all = counted(len(checks), "check")
        return Note(say(text, name=name, missed=len(missed), checks=of_all, sites=sites))
    parts = [
        say("The generator '{name}' understates long droughts at {sites}.", name=name, sites=sites)
    ]
    if months := sorted({int(months) for months in missed["months"].dropna()}):
        text = phrase(
            "In its driest {months} months, the record is drier than 95% of equally long "
            "synthetic ones."
        )
        parts.append(say(text, months=listed(months)))
    if drafts := sorted({int(draft) for draft in missed["draft_percent"].dropna()}):
        text = phrase(
            "To supply {percents}% of its mean flow, the record needs more storage than 95% of "
            "equally long synthetic ones."
        )
        parts.append(say(text, percents=listed(drafts)))
    return sentences(*parts)


def _drought_notices(review: pd.DataFrame, family: Family, name: str) -> list[str]:
    if not drought_checks(review)["missed"].any():
        return []
    verdict = drought_verdict(review, name)
    if isinstance(verdict, Note):
        return [verdict]
    if family == "disaggregation":
        remedy = say("Design on no less than the storage that the record itself needs.")
    else:
        remedy = say("A reservoir sized on it may be too small. Use 'model: disaggregation'.")
    return [sentences(verdict, remedy)]


def _zero_notices(review: pd.DataFrame, model: Model, name: str) -> list[str]:
    rows = review[review["statistic"].isin(["zero_share", "zero_years"])]
    error = (rows["ensemble"] - rows["record"]).abs()
    missed = rows[rows["verdict"].isin(["too low", "too high"]) & (error > _NOTABLE_ZEROS)]
    if missed.empty:
        return []
    worst = missed.loc[error[missed.index].idxmax()]
    periods = _PERIODS["year" if worst["statistic"] == "zero_years" else model.step]
    if model.family != "disaggregation":
        remedy = say("Use 'model: disaggregation', which is made for rivers that stop.")
    elif model.step == "day":
        remedy = say("The daily model has no dry days in a month that flows. Use 'step: dekad'.")
    else:
        remedy = say("Take the times without flow from the record itself.")
    text = say(
        "The generator '{name}' does not keep how often the river is dry at {sites}. At {site}, "
        "{ensemble:.0%} of its {periods} have no flow, and {record:.0%} of the record's.",
        name=name,
        sites=listed(missed["site"].unique()),
        site=worst["site"],
        ensemble=worst["ensemble"],
        periods=say(periods),
        record=worst["record"],
    )
    return [sentences(text, remedy)]


def _clipping_notices(clips: pd.DataFrame, name: str) -> list[str]:
    worst = clips.loc[clips["share_of_flows"].idxmax()]
    if worst["share_of_flows"] <= _NOTABLE_CLIPPING:
        return []
    text = say(
        "The generator '{name}' gave negative flows, which were set to zero: most at {site}, "
        "{flows:.1%} of the flows, which adds {volume:.2%} to the volume.",
        name=name,
        site=worst["site"],
        flows=worst["share_of_flows"],
        volume=worst["share_of_volume"],
    )
    most = clips.loc[clips["share_of_volume"].fillna(0).idxmax()]
    if not most["share_of_volume"] > _NOTABLE_CLIPPING:
        return [Note(text)]
    remedy = say(
        "The river is made too wet, most at {site}. Use another 'model' or 'distribution'.",
        site=most["site"],
    )
    return [sentences(text, remedy)]
