"""Figures of a catchment's model against its observed flow, and of its whole record."""

import numpy as np
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.language import say
from droughtatlas.report.figures import BLUE, GREY, INK, ORANGE, new_figure

_ROOTS = (lambda flow: np.sign(flow) * np.sqrt(np.abs(flow)), lambda root: root * np.abs(root))
"""A scale on which both dry months and floods can be read."""


def modelled_against_observed(flow: CatchmentFlow) -> Figure:
    """Each observed month beside the flow of a model that was not fitted to it."""
    scored = flow.flows["unseen"].dropna().index
    flows = flow.flows.loc[scored[0] : scored[-1]]
    figure, (series, pairs) = new_figure(1, 2, height=2.7, width_ratios=[2.6, 1], sharey=True)
    series.plot(flows["observed"], color=INK, lw=0.9, label=say("Observed"))
    series.plot(flows["unseen"], color=ORANGE, lw=0.9, label=say("Modelled, on unseen years"))
    series.set_yscale("function", functions=_ROOTS)
    series.xaxis.set_major_locator(AutoDateLocator(maxticks=8))
    series.set(title=say("Monthly flow"), ylabel=say("m³/s, on a scale of square roots"))
    top = 1.05 * flows[["observed", "unseen"]].max(axis=None)
    pairs.plot([0, top], [0, top], color=GREY, lw=0.7)
    pairs.plot(flows["observed"], flows["unseen"], ".", color=ORANGE, ms=3)
    pairs.set_xscale("function", functions=_ROOTS)
    ticks = [float(f"{share * top:.1g}") for share in (0, 0.04, 0.25, 0.7)]
    pairs.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    pairs.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    pairs.set(title=say("Modelled against observed"), xlabel=say("Observed (m³/s)"))
    pairs.set(xlim=(0, top), ylim=(0, top))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def whole_record(flow: CatchmentFlow) -> Figure:
    """The rain and the flow of every 12 months, with the modelled flows in their own colour."""
    figure, (rain, river) = new_figure(2, 1, height=3.4, height_ratios=[1, 2], sharex=True)
    rain.plot(flow.rain.rolling(12).sum(), color=BLUE, lw=0.9)
    rain.set(title=say("Rain in the last 12 months (mm)"), ylim=(0, None))
    means, is_modelled = flow.running_mean(12), flow.is_modelled
    if is_modelled.any():
        river.plot(means, color=ORANGE, label=say("Mostly modelled"))
        dates = is_modelled.index[is_modelled]
        river.plot(
            dates, np.zeros(len(dates)), "|", color=ORANGE, ms=8, label=say("A modelled month")
        )
    river.plot(
        means.mask(is_modelled.rolling(12).mean() > 0.5), color=INK, label=say("Mostly observed")
    )
    river.set(title=say("Mean flow in the last 12 months (m³/s)"), ylim=(0, None))
    figure.legend(loc="outside upper right", ncols=3)
    return figure
