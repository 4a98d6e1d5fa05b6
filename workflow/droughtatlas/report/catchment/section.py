"""The report's section on one catchment."""

import pandas as pd

from droughtatlas.catchment.findings import runoff_share
from droughtatlas.catchment.record import LEAST_KGE, CatchmentFlow, trimmed
from droughtatlas.language import phrase, say
from droughtatlas.report.catchment import figures as draw
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.phrases import month_name, rounded
from droughtatlas.report.section import Answer, Block, Paragraph, ReportSection, Table
from droughtatlas.wording import sentences

_TRIALS = {
    "fitted": (phrase("All years"), phrase("The same years")),
    "first_half": (phrase("The first half"), phrase("The second half")),
    "second_half": (phrase("The second half"), phrase("The first half")),
    "unseen_years": (phrase("Unseen years: the mean of the halves"), phrase("The other half")),
    "dry_years": (phrase("The dry years"), phrase("The wet years")),
    "dry_season": (phrase("The dry season of unseen years"), phrase("The other half")),
}
_PERIODS = {"observed": phrase("Observed period"), "whole": phrase("Whole record")}


def catchment_section(flow: CatchmentFlow, folder: FigureFolder) -> ReportSection:
    """What the record adds to the observed one, and for the statistician, the model's trials."""
    droughts = flow.droughts()
    answers = {
        say("Flow from rain"): _verdict(flow),
        say("The worst drought of the river"): _worst_year(flow, droughts),
        say("The latest flow"): _latest(flow),
    }
    caption = say("The catchment's rain, and its record of flow.")
    return ReportSection(
        title=say("Catchment: {name}", name=flow.name),
        synthetic=flow.synthetic,
        answers=[Answer(topic=topic, text=text) for topic, text in answers.items() if text],
        blocks=[folder.save(draw.whole_record(flow), "record", caption), _droughts(droughts)],
        details=_trials(flow, folder),
    )


def _verdict(flow: CatchmentFlow) -> str:
    if not flow.serves:
        return say(
            "The model misses the flow of years that it has not seen. It does not serve, so only "
            "the observed flows are used."
        )
    first, last = trimmed(flow.flow).index[[0, -1]].year
    return say(
        "The record runs from {first} to {last}, and {share:.0%} of it is modelled from rain. "
        "The model passed its trial on years that it had not seen.",
        first=first,
        last=last,
        share=flow.is_modelled.sum() / flow.flow.count(),
    )


def _worst_year(flow: CatchmentFlow, droughts: pd.DataFrame) -> str:
    years = {row["period"]: row for row in droughts[droughts["months"] == 12].to_dict("records")}
    if not years:
        return ""
    worst, observed = years.get("whole") or years["observed"], years.get("observed")
    text = say(
        "The driest 12 months ended in {month}, with {share:.0%} of the mean flow.",
        month=month_name(worst["end"]),
        share=worst["share_of_mean"],
    )
    if worst["months_modelled"]:
        is_all = worst["months_modelled"] == 12
        whole, part = say("That figure is modelled."), say("That figure is partly modelled.")
        text = sentences(text, whole if is_all else part)
    if not (flow.is_longer and observed):
        return text
    first, last = trimmed(flow.flows["observed"]).index[[0, -1]].year
    if worst["end"] == observed["end"]:
        beside = phrase("They lie in the observed period, {first} to {last}.")
    else:
        beside = phrase("The driest of the observed period, {first} to {last}, had {share:.0%}.")
    return sentences(text, say(beside, first=first, last=last, share=observed["share_of_mean"]))


def _latest(flow: CatchmentFlow) -> str:
    record = trimmed(flow.flow)
    month, usual = record.index[-1], flow.usual_flow(record.index[-1].month)
    if flow.is_modelled[month]:
        text = phrase(
            "In {month}, the modelled flow was {flow} m³/s. The mean for that month is {usual}."
        )
    else:
        text = phrase(
            "In {month}, the observed flow was {flow} m³/s. The mean for that month is {usual}."
        )
    name = month_name(f"{month:%Y-%m}")
    return say(text, month=name, flow=rounded(record[month]), usual=rounded(usual))


def _trials(flow: CatchmentFlow, folder: FigureFolder) -> list[Block]:
    model = say(
        "The water-balance model GR2M turns the monthly rain on {km2} km² into flow. It is fitted "
        "to {months:,} observed months, in which {share:.0%} of the rain ran off. Its soil holds "
        "{soil:,.0f} mm, and its exchange factor is {exchange:.2f}.",
        km2=rounded(flow.area_km2, 3),
        months=flow.flows["unseen"].count(),
        share=runoff_share(flow),
        soil=flow.model.soil_mm,
        exchange=flow.model.exchange,
    )
    scores = say(
        "KGE (the Kling-Gupta efficiency) is 1 for a perfect model. NSE of square roots gives more "
        "weight to dry months, and is also 1 at best. A positive bias is too much flow. The model "
        "serves if its KGE on unseen years is at least {least}.",
        least=LEAST_KGE,
    )
    caption = say("Each half of the observed years is modelled with a fit to the other half.")
    return [
        Paragraph(text=model),
        folder.save(draw.modelled_against_observed(flow), "fit", caption),
        _scores(flow.scores),
        Paragraph(text=scores),
    ]


def _scores(scores: pd.DataFrame) -> Table:
    table = {
        say("Scored on"): [say(_TRIALS[trial][0]) for trial in scores["trial"]],
        say("Fitted to"): [say(_TRIALS[trial][1]) for trial in scores["trial"]],
        say("Months"): scores["months"],
        "KGE": scores["kge"],
        say("NSE of square roots"): scores["nse_sqrt"],
        say("Bias"): scores["bias"],
    }
    formats = {say("Bias"): "+z.0%"}
    return Table.of(pd.DataFrame(table), say("Trials of the model"), formats=formats)


def _droughts(droughts: pd.DataFrame) -> Table:
    flow, share = say("Mean flow (m³/s)"), say("Share of the mean flow")
    table = {
        say("Months"): droughts["months"],
        say("Driest of"): [say(_PERIODS[period]) for period in droughts["period"]],
        say("From"): droughts["start"],
        say("To"): droughts["end"],
        flow: droughts["flow"],
        share: droughts["share_of_mean"],
        say("Months modelled"): droughts["months_modelled"],
    }
    formats = {flow: ",.1f" if droughts["flow"].min() >= 10 else ".3g", share: ".0%"}
    return Table.of(
        pd.DataFrame(table),
        say("The worst droughts. The mean flow is that of the observed period."),
        formats=formats,
    )
