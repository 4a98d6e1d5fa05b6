"""Where drought stands now and what comes next, in sentences."""

import pandas as pd

from droughtatlas.language import say, say_count
from droughtatlas.report.phrases import chance, deadline, month_name, rounded, with_rarity
from droughtatlas.report.rainfall.tables import middle_row, named_gauge, zeros_remark
from droughtatlas.report.results import Results
from droughtatlas.wording import counted, sentences

_MANY_GAUGES, _RARE_YEARS = 10, 50
"""The rarest drought of many gauges is not as rare, somewhere, as it is at its own gauge."""
_LEAST_REPORTING = 0.9
"""Where less of the area reports, a sentence about shares of the area says so."""
_MODERATE = -1


def present(results: Results) -> str:
    """How many gauges are in drought, and how much of the area is more than mildly dry."""
    if results.month is None:
        return ""
    known, month = results.current.dropna(subset="in_drought"), month_name(results.month)
    if known.empty:
        return say("Gaps hide whether there is a drought in {month}.", month=month)
    dry, first = len(results.current_droughts), results.current["as_of"].min()
    gaps = {"month": month, "gauges": counted(len(known), "reporting gauge")}
    if first != results.month:
        count = say_count(
            "At their last readings, from {first} to {month}, {n:,} of {gauges} is in drought.",
            "At their last readings, from {first} to {month}, {n:,} of {gauges} are in drought.",
            dry,
            first=month_name(first),
            **gaps,
        )
    elif dry:
        count = say_count(
            "In {month}, {n:,} of {gauges} is in drought.",
            "In {month}, {n:,} of {gauges} are in drought.",
            dry,
            **gaps,
        )
    else:
        count = say("In {month}, no reporting gauge is in drought.", month=month)
    return sentences(
        count, _of_first_layer(results), _share_of_area(results), _at_a_longer_scale(results)
    )


def present_drought(results: Results) -> str:
    """The rarest of the present droughts, and the gauges of which nothing can be said."""
    if results.month is None:
        return ""
    known, parts = results.current["in_drought"].count(), []
    if len(rated := results.current_droughts.dropna(subset="return_period_years")):
        rarest = with_rarity(results.with_suspect_zeros(rated.head(1))).iloc[0]
        since, period = month_name(rarest["since"]), rarest["rarity"]
        if rarest["after_gap"]:
            since = say("{month} or earlier", month=since)
        if ends := rarest["rarity_range"]:
            period = say("{rarity} (90% range {range})", rarity=period, range=ends)
        parts += [
            say(
                "The rarest drought, at {gauge} since {since}, so far has a return period of "
                "{rarity}.",
                gauge=named_gauge(results, rarest),
                since=since,
                rarity=period,
            ),
            zeros_remark(rarest),
        ]
        if known >= _MANY_GAUGES and rarest["return_period_years"] >= _RARE_YEARS:
            parts.append(say("Among so many gauges, such a drought turns up more often than that."))
    if hidden := len(results.current) - known:
        count = counted(hidden, "gauge")
        parts.append(say("A gap hides whether there is a drought at {gauges}.", gauges=count))
    if stale := len(results.now) - len(results.current):
        parts.append(say("The record ends earlier at {gauges}.", gauges=counted(stale, "gauge")))
    return sentences(*parts)


def outlook(results: Results) -> str:
    """The chance that the present droughts end soon, and the rain that this takes."""
    ahead = results.headline_ahead
    rows = results.outlook[results.outlook["months_ahead"] == ahead]
    rows = rows.dropna(subset=["chance_ended", "rain_needed_mm"])
    if rows.empty:
        return ""
    needed = middle_row(rows, "rain_needed_mm")
    return say(
        "At {gauge}, the chance that the drought ends {deadline} is {chance}. That takes about "
        "{mm} mm of rain in {months}. This is climatology, not a weather forecast.",
        gauge=say("a typical gauge in drought") if len(rows) > 1 else named_gauge(results, needed),
        deadline=deadline(rows["as_of"], ahead),
        chance=chance(middle_row(rows, "chance_ended")["chance_ended"]),
        mm=rounded(round(needed["rain_needed_mm"], 1)),
        months=counted(ahead, "month"),
    )


def _of_first_layer(results: Results) -> str:
    now = results.of_areas("area_now")
    if now.empty:
        return ""
    layer = now["layer"].iloc[0]
    known = now[(now["layer"] == layer) & ~now["stale"]].dropna(subset="in_drought")
    dry = known[known["in_drought"].astype(bool)]
    if dry.empty:
        return ""
    name = dry.nsmallest(1, "spi")["area"].iloc[0]
    if len(dry) == 1:
        return say("Of the areas ({layer}), {name} is in drought.", layer=layer, name=name)
    return say(
        "Of {total:,} areas ({layer}), {count:,} are in drought, and {name} is the driest.",
        total=len(known),
        layer=layer,
        count=len(dry),
        name=name,
    )


def _share_of_area(results: Results) -> str:
    classes = results.drought_classes
    month = pd.Period(results.month)
    rows = classes[(classes["year"] == month.year) & (classes["month"] == month.month)]
    if rows.empty or pd.isna(rows["moderate"].iloc[0]):
        return ""
    shares = rows.iloc[0]
    area = say("the area")
    if shares["reporting_share"] < _LEAST_REPORTING:
        area = say("the reporting area ({share:.0%} of the whole)", share=shares["reporting_share"])
    gaps = {"area": area, "months": counted(results.scale, "month")}
    if dry := shares[["moderate", "severe", "extreme"]].sum():
        return say(
            "Over the last {months}, {share:.0%} of {area} is moderately dry or worse.",
            share=dry,
            **gaps,
        )
    return say("Over the last {months}, no part of {area} is more than mildly dry.", **gaps)


def _at_a_longer_scale(results: Results) -> str:
    """A few wet weeks can end a drought of SPI-3 while the reservoirs still lack a year's rain."""
    now = results.current
    dry = {n: int((now[f"spi_{n}"] <= _MODERATE).sum()) for n in (3, 6, 12) if n > results.scale}
    if not dry or max(dry.values()) <= (now["spi"] <= _MODERATE).sum():
        return ""
    scale = max(dry, key=lambda n: dry[n])
    return say_count(
        "Over the last {months}, {n:,} of {gauges} is moderately dry or worse.",
        "Over the last {months}, {n:,} of {gauges} are moderately dry or worse.",
        dry[scale],
        months=counted(scale, "month"),
        gauges=counted(int(now[f"spi_{scale}"].count()), "gauge"),
    )
