"""What a planner must be told about a catchment's model."""

import pandas as pd

from droughtatlas.catchment.record import LEAST_KGE, CatchmentFlow, m3s_per_mm
from droughtatlas.language import phrase, say
from droughtatlas.notices import Foremost
from droughtatlas.quality.stationarity import MIN_YEARS, SIGNIFICANCE, pettitt

_MOST_DRY_BIAS = 0.15


def catchment_notices(flow: CatchmentFlow) -> list[str]:
    """The warnings on the fit and on the rain, and then the remarks on the inputs."""
    first = [_poor_fit(flow), _more_flow_than_rain(flow), _break_in_rain(flow)]
    return [*(Foremost(text) for text in first if text), *_dry_bias(flow), *flow.remarks]


def runoff_share(flow: CatchmentFlow) -> float:
    """The observed flow as a share of the rain, in the months that have both."""
    depth = flow.flows["observed"] / m3s_per_mm(flow.flows.index, flow.area_km2)
    both = pd.concat([depth, flow.rain], axis=1, join="inner").dropna().sum()
    return float(both.iloc[0] / both.iloc[1])


def _poor_fit(flow: CatchmentFlow) -> str | None:
    if flow.serves:
        return None
    return say(
        "The model of the catchment '{name}' does not serve: its KGE on unseen years is "
        "{kge:.2f}, and {least} is needed. No gap is filled, and all results rest on the "
        "observed months alone. Check the area, the unit of the flow, and whether dams or canals "
        "upstream change it. Gauges in the catchment itself, or files of its rain, may help.",
        name=flow.name,
        kge=flow.score("unseen_years", "kge"),
        least=LEAST_KGE,
    )


def _more_flow_than_rain(flow: CatchmentFlow) -> str | None:
    if (share := runoff_share(flow)) <= 1:
        return None
    return say(
        "The catchment '{name}' has more flow than rain: {share:.0%} of it. Check 'area_km2' "
        "and the unit of the flow. The gauges may also miss the rain of the mountains, or a canal "
        "may bring water in.",
        name=flow.name,
        share=share,
    )


def _break_in_rain(flow: CatchmentFlow) -> str | None:
    years = flow.rain.groupby(pd.DatetimeIndex(flow.rain.index).year).sum(min_count=12).dropna()
    if len(years) < MIN_YEARS or not flow.is_modelled.any():
        return None
    at, p = pettitt(years.to_numpy())
    if p >= SIGNIFICANCE:
        return None
    return say(
        "The rain of the catchment '{name}' has a break: {before:,.0f} mm a year before {year}, "
        "and {after:,.0f} mm from then on (Pettitt p = {p:.1g}). If that comes from a change of "
        "gauges, the modelled flows are wrong on one side of it. Then give the rain of the later "
        "years only.",
        name=flow.name,
        before=years.iloc[:at].mean(),
        year=years.index[at],
        after=years.iloc[at:].mean(),
        p=p,
    )


def _dry_bias(flow: CatchmentFlow) -> list[str]:
    if not flow.serves:
        return []
    bias, in_season = (flow.score(trial, "bias") for trial in ("dry_years", "dry_season"))
    # Too little in the floods of dry years is no comfort, if their dry seasons get too much.
    if bias <= _MOST_DRY_BIAS < in_season and flow.is_modelled.any():
        text = say(
            "The model of the catchment '{name}' gives {bias:.0%} too much flow in the dry season. "
            "In modelled years, storages may come out too small and yields too large. Compare "
            "them with those of the observed period.",
            name=flow.name,
            bias=in_season,
        )
        return [text]
    if not abs(bias) > _MOST_DRY_BIAS:
        return []
    if bias > 0:
        text = phrase(
            "Fitted to its wet years, the model of the catchment '{name}' gives {bias:.0%} too "
            "much flow in the dry ones. Its modelled droughts may be too mild."
        )
    else:
        text = phrase(
            "Fitted to its wet years, the model of the catchment '{name}' gives {bias:.0%} too "
            "little flow in the dry ones. Its modelled droughts may be too severe."
        )
    return [say(text, name=flow.name, bias=abs(bias))]
