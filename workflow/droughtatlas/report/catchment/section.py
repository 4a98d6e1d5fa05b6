"""The report's section on one catchment."""

import pandas as pd

from droughtatlas.catchment.findings import runoff_share
from droughtatlas.catchment.record import LEAST_KGE, CatchmentFlow
from droughtatlas.report.catchment import figures as draw
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection, Table

_TRIALS = {
    "fitted": ("All years", "The same years"),
    "first_half": ("The first half", "The second half"),
    "second_half": ("The second half", "The first half"),
    "unseen_years": ("Unseen years: the mean of the halves", "The other half"),
    "dry_years": ("The dry years", "The wet years"),
}
_PERIODS = {"observed": "Observed period", "whole": "Whole record"}
_SCORES = (
    "KGE (the Kling-Gupta efficiency) is 1 for a perfect model. NSE of square roots gives more "
    "weight to dry months, and is also 1 at best. A positive bias is too much flow. The model "
    f"serves if its KGE on unseen years is at least {LEAST_KGE}."
)


def catchment_section(flow: CatchmentFlow, folder: FigureFolder) -> ReportSection:
    """The model's trials, and then what its record adds to the observed one."""
    droughts = flow.droughts()
    verdict, change = _verdict(flow), _what_changes(flow, droughts)
    blocks: list[Block] = [
        Paragraph(text=f"{_introduction(flow)} {verdict}"),
        Heading(text="The model on unseen years"),
        folder.save(
            draw.modelled_against_observed(flow),
            "fit",
            "Each half of the observed years is modelled with a fit to the other half.",
        ),
        _scores(flow.scores),
        Paragraph(text=_SCORES),
        Heading(text="What the longer record changes" if flow.is_longer else "The record"),
        Paragraph(text=change),
        folder.save(draw.whole_record(flow), "record", "The catchment's rain, and its record."),
        _droughts(droughts),
    ]
    return ReportSection(
        title=f"Catchment: {flow.name}",
        findings=[f"{verdict} {change}"],
        synthetic=flow.synthetic,
        blocks=blocks,
    )


def _introduction(flow: CatchmentFlow) -> str:
    return (
        f"The water-balance model GR2M turns the monthly rain on {flow.area_km2:,.4g} km² into "
        f"flow. It is fitted to {flow.flows['unseen'].count():,} observed months, in which "
        f"{runoff_share(flow):.0%} of the rain ran off. Its soil holds {flow.model.soil_mm:,.0f} "
        f"mm, and its exchange factor is {flow.model.exchange:.2f}."
    )


def _verdict(flow: CatchmentFlow) -> str:
    kge = flow.score("unseen_years", "kge")
    score = f"The model of the catchment '{flow.name}' has a KGE of {kge:.2f} on unseen years."
    if not flow.serves:
        return f"{score} It does not serve, so only the observed flows are used."
    return (
        f"{score} The record runs from {_span(flow.flow)}, and {flow.is_modelled.sum():,} of its "
        f"{flow.flow.count():,} months are modelled."
    )


def _what_changes(flow: CatchmentFlow, droughts: pd.DataFrame) -> str:
    years = {row.period: row for row in droughts[droughts["months"] == 12].itertuples()}
    if not years:
        return "The record has no 12 months without a gap."
    worst, observed = years.get("whole") or years["observed"], years.get("observed")
    text = (
        f"The driest 12 months of the record are {worst.start} to {worst.end}"
        f"{' (modelled)' if worst.months_modelled == 12 else ''}"
        f"{' (partly modelled)' if 0 < worst.months_modelled < 12 else ''}, with "
        f"{worst.share_of_mean:.0%} of the observed period's mean flow."
    )
    if not (flow.is_longer and observed):
        return text
    period = _span(flow.flows["observed"])
    if worst.end == observed.end:
        return f"{text} They lie in the observed period, {period}."
    return f"{text} The driest of the observed period, {period}, had {observed.share_of_mean:.0%}."


def _span(flows: pd.Series) -> str:
    return f"{flows.first_valid_index():%Y} to {flows.last_valid_index():%Y}"


def _scores(scores: pd.DataFrame) -> Table:
    table = pd.DataFrame([_TRIALS[t] for t in scores["trial"]], columns=["Scored on", "Fitted to"])
    titles = {"months": "Months", "kge": "KGE", "nse_sqrt": "NSE of square roots", "bias": "Bias"}
    table = table.join(scores[list(titles)].rename(columns=titles))
    return Table.of(table, "Trials of the model", formats={"Bias": "+z.0%"})


def _droughts(droughts: pd.DataFrame) -> Table:
    titles = {
        "months": "Months",
        "period": "Driest of",
        "start": "From",
        "end": "To",
        "flow": "Mean flow (m³/s)",
        "share_of_mean": "Share of the mean",
        "months_modelled": "Months modelled",
    }
    table = droughts.assign(period=droughts["period"].map(_PERIODS)).rename(columns=titles)
    formats = {titles["flow"]: ",.3g", titles["share_of_mean"]: ".0%"}
    return Table.of(table, "The worst droughts", formats=formats)
