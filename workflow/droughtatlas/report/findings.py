"""What a planner should take away from the rainfall study, in plain sentences."""

import pandas as pd

from droughtatlas.language import phrase, say, say_count
from droughtatlas.report.phrases import (
    rarity,
    rounded,
    rounded_mm,
    rounded_range,
    season,
    what_spi_months_are,
)
from droughtatlas.report.rainfall.history import trend_finding, worst_at_gauge, worst_over_area
from droughtatlas.report.rainfall.present import outlook, present, present_drought
from droughtatlas.report.rainfall.tables import middle_row, named_gauge
from droughtatlas.report.results import Results
from droughtatlas.report.scales import span
from droughtatlas.wording import counted, named, say_cell, sentences

_HEADLINE_SHORTFALL = 60
_RAINLESS_MM = 0.05


def rain_answers(results: Results) -> dict[str, str]:
    """The findings for the report's first page, by their English topic, the most useful first."""
    answers = {phrase("Dry-year rainfall"): _dry_year(results)}
    if results.has_levels:
        answers[phrase("Design drought")] = _design_drought(results)
    answers |= {
        phrase("Now"): present(results),
        phrase("What comes next"): outlook(results),
        phrase("Worst droughts"): worst_over_area(results),
        phrase("Is it getting drier?"): trend_finding(results),
    }
    return {topic: text for topic, text in answers.items() if text}


def rain_findings(results: Results) -> dict[str, str]:
    """The answers, and the findings that stand beside their maps and tables."""
    further = {
        phrase("How often rain falls short"): _shortfall(results),
        phrase("The present drought"): present_drought(results),
        phrase("Worst at a gauge"): worst_at_gauge(results),
        phrase("Basis"): _basis(results),
    }
    return rain_answers(results) | {topic: text for topic, text in further.items() if text}


def typical_dry_year(results: Results) -> pd.Series:
    """The headline dry total at the middle gauge. As in the atlas, the rounded totals decide."""
    totals = results.dry_year(results.low_rainfall)
    return middle_row(totals.assign(shown=rounded_mm(totals["estimate_mm"])), "shown")


def _dry_year(results: Results) -> str:
    if not results.has_dry_year:
        return ""
    totals = results.dry_year(results.low_rainfall).sort_values("estimate_mm", kind="stable")
    low, middle, high = totals.iloc[0], typical_dry_year(results), totals.iloc[-1]
    name = named_gauge(results, middle)
    text = say(
        "Once in {years:g} years, the rain of {season} is {mm} mm or less at {gauge} (90% interval "
        "{interval}), against a mean of {mean} mm.",
        years=results.headline_rain_period,
        season=season(*results.headline),
        mm=_mm(middle["estimate_mm"]),
        gauge=say("a typical gauge, {name}", name=name) if len(totals) > 1 else name,
        interval=span(_mm(middle["lower_mm"]), _mm(middle["upper_mm"])),
        mean=_mm(middle["mean_mm"]),
    )
    if high["estimate_mm"] == low["estimate_mm"]:
        return text
    most = {"most": _mm(high["estimate_mm"]), "wettest": named_gauge(results, high)}
    if (rainless := int((totals["estimate_mm"] < _RAINLESS_MM).sum())) > 1:
        extremes = say(
            "It ranges from no rain at all at {gauges} to {most} mm at {wettest}.",
            gauges=counted(rainless, "gauge"),
            **most,
        )
    else:
        extremes = say(
            "It ranges from {least} mm at {driest} to {most} mm at {wettest}.",
            least=_mm(low["estimate_mm"]),
            driest=named_gauge(results, low),
            **most,
        )
    return sentences(text, extremes)


def _mm(mm: float) -> str:
    """A gauge reads no finer than a tenth."""
    return rounded(mm) if mm >= 1 else f"{round(mm, 1):g}"


def _shortfall(results: Results) -> str:
    rows = results.in_headline_window(results.shortfall_return_periods)
    rows = rows.dropna(subset="return_period_years")
    if rows.empty:
        return ""
    percent = min(rows["percent_of_mean"].unique(), key=lambda p: abs(p - _HEADLINE_SHORTFALL))
    periods = rows[rows["percent_of_mean"] == percent].sort_values("return_period_years")
    typical = rarity(middle_row(periods, "return_period_years")["return_period_years"])
    text = say(
        "Rain of {percent:g}% of the mean or less comes once in {rarity} at {gauge}.",
        percent=percent,
        rarity=typical,
        gauge=say("a typical gauge") if len(periods) > 1 else named_gauge(results, periods.iloc[0]),
    )
    tenth = len(periods) // 10
    often = rarity(periods["return_period_years"].iloc[tenth])
    if often == typical:
        return text
    if tenth:
        return sentences(text, say("At one gauge in ten it is {rarity}, or less.", rarity=often))
    where = named_gauge(results, periods.iloc[0])
    return sentences(text, say("At {gauge} it is {rarity}.", gauge=where, rarity=often))


def _design_drought(results: Results) -> str:
    period, levels = results.headline_period, results.return_levels.dropna(subset="design")
    levels = levels[levels["return_period_years"] == period]
    magnitude, duration = (levels[levels["variable"] == name] for name in ("magnitude", "duration"))
    if magnitude.empty or duration.empty:
        return ""
    is_range = any(own["design"].map(rounded).nunique() > 1 for own in (magnitude, duration))
    return sentences(
        say(
            "The {years:g}-year drought lasts {duration} {steps}. The {years:g}-year magnitude is "
            "{magnitude} {unit}, and may be up to {upper}.",
            years=period,
            duration=rounded_range(*duration["design"].agg(["min", "max"])),
            steps=say_cell(duration["unit"].iloc[0]),
            magnitude=rounded_range(*magnitude["design"].agg(["min", "max"])),
            unit=say_cell(magnitude["unit"].iloc[0]),
            upper=rounded(magnitude["upper"].max()),
        ),
        say("The ranges are from region to region.") if is_range else "",
        what_spi_months_are() if results.record.months_per_step == 1 else "",
    )


def _basis(results: Results) -> str:
    used, gauges, tests = results.used, results.gauges, results.region_tests
    failed = tests.loc[tests["verdict"] == "heterogeneous", "region"].unique()
    with_rain = results.in_headline_window(results.low_rainfall)["station_id"].nunique()
    with_mean = gauges.index.isin(results.gauge_means["station_id"])
    unused = int(((gauges["status"] != "used") & ~gauges["has_low_rainfall"] & ~with_mean).sum())
    parts = [
        say(
            "The design droughts rest on {gauges} in {regions}, with records from {first:.0f} to "
            "{last:.0f}.",
            gauges=counted(len(used), "gauge"),
            regions=counted(len(results.regions), "region"),
            first=used["first_year"].min(),
            last=used["last_year"].max(),
        )
        if results.has_levels
        else say(
            "No gauge has SPI return levels, so there is no design drought and no outlook. "
            "The report's first warning says why."
        )
    ]
    if with_rain not in (0, len(used)):
        count = counted(with_rain, "gauge")
        parts.append(say("The dry-year rainfall rests on {gauges}.", gauges=count))
    if with_mean.sum() > with_rain:
        count = counted(int(with_mean.sum()), "gauge")
        parts.append(say("The map of the mean rain rests on {gauges}.", gauges=count))
    if unused:
        parts.append(
            say_count("{n:,} gauge could not be used.", "{n:,} gauges could not be used.", unused)
        )
    if len(failed):
        regions = named("region", failed)
        parts.append(say("The homogeneity test fails in {regions}.", regions=regions))
    return sentences(*parts, say("All return periods assume a steady climate."))
