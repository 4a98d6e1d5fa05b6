"""What a planner should take away from the rainfall study, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.report.phrases import (
    BREAK,
    SUSPECT_ZEROS,
    chance,
    deadline,
    millimetres,
    month_name,
    rarity,
    rounded_mm,
    season,
    with_rarity,
)
from droughtatlas.report.rainfall.history import trend_finding, worst_over_area
from droughtatlas.report.results import Results
from droughtatlas.wording import counted, named

_HEADLINE_SHORTFALL = 60
_MANY_GAUGES, _RARE_YEARS = 10, 50
"""The rarest drought of many gauges is not as rare, somewhere, as it is at its own gauge."""
_LEAST_REPORTING = 0.9
"""Where less of the area reports, a sentence about shares of the area says so."""


def rain_findings(results: Results) -> dict[str, str]:
    """The findings by their topic, the most useful first."""
    findings = {
        "Dry-year rainfall": _dry_year(results),
        "How often rain falls short": _shortfall(results),
    }
    if results.has_levels:
        findings |= {
            "Design drought": _design_drought(results),
            "Now": present(results),
            "What comes next": outlook(results),
            "Worst over the whole area": worst_over_area(results),
            "Worst on record": _worst(results),
        }
    findings["Is it getting drier?"] = trend_finding(results)
    findings["Basis"] = _basis(results)
    return {topic: text for topic, text in findings.items() if text}


def middle_row(table: pd.DataFrame, column: str) -> pd.Series:
    """The row in the middle when sorted by `column`: a real gauge, where a median may be none."""
    return table.sort_values(column, kind="stable").iloc[(len(table) - 1) // 2]


def typical_dry_year(results: Results) -> pd.Series:
    """The headline dry total at the middle gauge. As in the atlas, the rounded totals decide."""
    totals = results.dry_year(results.low_rainfall)
    return middle_row(totals.assign(shown=rounded_mm(totals["estimate_mm"])), "shown")


def present(results: Results) -> str:
    """How many gauges and how much of the area are in drought, and the rarest such drought."""
    known, dry = results.current.dropna(subset="in_drought"), results.current_droughts
    first, month = results.current["as_of"].agg(["min", "max"])
    if known.empty:
        return f"Gaps hide whether there is a drought in {month_name(month)}."
    count = f"{len(dry):,}" if len(dry) else "none"
    how_many = f"{count} of {counted(len(known), 'reporting gauge')}"
    if len(known) == 1:
        how_many = "the one reporting gauge" if len(dry) else "no reporting gauge"
    when, area = f"In {month_name(month)}", _area_in_drought(results, month)
    if first != month:
        when = f"At their last readings, from {month_name(first)} to {month_name(month)}"
        area = area and f"In {month_name(month)}, {area[0].lower()}{area[1:]}"
    sentences = [
        f"{when}, {how_many} {'are' if len(dry) > 1 else 'is'} in drought"
        f"{'' if results.record.mckee else f' (SPI-{results.scale} below 0)'}.",
        area,
        *_at_longer_scales(results, month),
    ]
    if len(dry):
        rarest = with_rarity(results.with_suspect_zeros(dry.head(1))).iloc[0]
        span = f"90% range {rarest['rarity_range']}" if rarest["rarity_range"] else ""
        since = month_name(rarest["since"]) + (" or earlier" if rarest["after_gap"] else "")
        sentences.append(
            f"The rarest drought, at {_name(results, rarest)} since {since}, "
            f"has a return period of {rarest['rarity']} so far"
            f"{_aside(span, *_doubts(results, rarest))}."
        )
        if len(known) >= _MANY_GAUGES and rarest["return_period_years"] >= _RARE_YEARS:
            sentences.append("Among so many gauges, such a drought turns up more often than that.")
    if hidden := len(results.current) - len(known):
        sentences.append(f"A gap hides whether there is a drought at {counted(hidden, 'gauge')}.")
    if stale := len(results.now) - len(results.current):
        sentences.append(f"The record ends earlier at {counted(stale, 'gauge')}.")
    return " ".join(filter(None, sentences))


def outlook(results: Results) -> str:
    """The chance that the present droughts end soon, and the rain that this takes."""
    ahead = results.headline_ahead
    rows = results.outlook[results.outlook["months_ahead"] == ahead]
    rows = rows.dropna(subset=["chance_ended", "rain_needed_mm"])
    if rows.empty:
        return ""
    typical = chance(middle_row(rows, "chance_ended")["chance_ended"])
    least, most = chance(rows["chance_ended"].min()), chance(rows["chance_ended"].max())
    needed = middle_row(rows, "rain_needed_mm")
    where = "a typical gauge in drought" if len(rows) > 1 else _name(results, needed)
    return (
        f"At {where}, the chance that the drought ends {deadline(rows['as_of'], ahead)} is "
        f"{typical}{_aside(f'from {least} to {most} among the gauges' if most != least else '')}. "
        f"It {'typically ' if len(rows) > 1 else ''}takes {millimetres(needed['rain_needed_mm'])} "
        f"mm of rain in {counted(ahead, 'month')} to bring SPI-{results.scale} back to 0. "
        "This is climatology, not a weather forecast."
    )


def _dry_year(results: Results) -> str:
    if not results.has_dry_year:
        return ""
    totals = results.dry_year(results.low_rainfall).sort_values("estimate_mm", kind="stable")
    low, middle, high = totals.iloc[0], typical_dry_year(results), totals.iloc[-1]
    text = (
        f"Once in {results.headline_rain_period:g} years, the rain of {season(*results.headline)} "
        f"is {millimetres(middle['estimate_mm'])} mm or less at "
        f"{'a typical gauge, ' if len(totals) > 1 else ''}{_name(results, middle)} (90% interval "
        f"{millimetres(middle['lower_mm'])} to {millimetres(middle['upper_mm'])}), "
        f"against a mean of {millimetres(middle['mean_mm'])} mm{_aside(_break(results, middle))}."
    )
    if high["estimate_mm"] == low["estimate_mm"]:
        return text
    rainless = int((totals["estimate_mm"] < 0.05).sum())
    least = f"{millimetres(low['estimate_mm'])} mm at {_flagged_name(results, low)}"
    if rainless > 1:
        least = f"no rain at all at {counted(rainless, 'gauge')}"
    percents = _span(totals["percent_of_mean"].dropna().sort_values(), 0)
    return (
        f"{text} It ranges from {least} to {millimetres(high['estimate_mm'])} mm at "
        f"{_flagged_name(results, high)}, and is {percents}% of each gauge's mean."
    )


def _shortfall(results: Results) -> str:
    rows = results.in_headline_window(results.shortfall_return_periods)
    rows = rows.dropna(subset="return_period_years")
    if rows.empty:
        return ""
    percent = min(rows["percent_of_mean"].unique(), key=lambda p: abs(p - _HEADLINE_SHORTFALL))
    periods = rows[rows["percent_of_mean"] == percent].sort_values("return_period_years")
    tenth = len(periods) // 10
    typical = middle_row(periods, "return_period_years")["return_period_years"]
    text = f"A total of {percent:g}% of the mean or less has a return period of {rarity(typical)}"
    if len(periods) == 1:
        return f"{text}."
    often = periods["return_period_years"].iloc[tenth]
    if rarity(often) == rarity(typical):
        return f"{text} at a typical gauge."
    if tenth:
        at_most = rarity(often).replace("about", "at most")
        return f"{text} at a typical gauge. At one gauge in ten it is {at_most}."
    where = _flagged_name(results, periods.iloc[0])
    return f"{text} at a typical gauge, and {rarity(often)} at {where}."


def _design_drought(results: Results) -> str:
    period, levels = results.headline_period, results.return_levels.dropna(subset="design")
    levels = levels[levels["return_period_years"] == period].sort_values("design")
    magnitude, duration = (levels[levels["variable"] == name] for name in ("magnitude", "duration"))
    if magnitude.empty or duration.empty:
        return ""
    high = magnitude.iloc[-1]
    where = f" in region {high['region']}" if len(magnitude) > 1 else ""
    differences = results.region_differences.set_index("variable").loc["magnitude"]
    sentences = [
        f"The {period:g}-year drought lasts "
        f"{_span(duration['design'], 0 if duration['design'].max() >= 10 else 1)} "
        f"{duration['unit'].iloc[0]}. The {period:g}-year magnitude, the sum of SPI over a "
        "drought, is "
        f"{_span(magnitude['design'], 1)} {high['unit']} "
        f"(90% interval{where}: {high['lower']:.1f} to {high['upper']:.1f}).",
    ]
    if len(magnitude) > 1:
        sentences.append(differences["sentence"])
    if differences["differ"]:
        sentences.append("SPI measures each place against itself: a low level is not a wet place.")
    return " ".join(sentences)


def _area_in_drought(results: Results, month: str) -> str:
    shares = _shares_in(results.drought_classes, month)
    if shares is None:
        return ""
    area, dry, severe = shares
    if dry == 0:
        return f"By SPI-{results.scale}, no part of {area} is moderately dry or worse."
    return (
        f"By SPI-{results.scale}, {dry:.0%} of {area} is moderately dry or worse, and "
        f"{f'{severe:.0%}' if severe else 'none'} severely dry or worse."
    )


def _at_longer_scales(results: Results, month: str) -> Iterator[str]:
    """A few wet weeks can end a drought of SPI-3 while the reservoirs still lack a year's rain."""
    for scale, classes in results.drought_classes_by_scale.groupby("scale"):
        spi = results.current[f"spi_{scale}"].dropna()
        if scale <= results.scale or spi.empty:
            continue
        shares, dry = _shares_in(classes, month), int((spi <= -1).sum())
        where = f", or {shares[1]:.0%} of {shares[0]}" if shares and dry else ""
        yield (
            f"Over the last {scale} months (SPI-{scale}), it is moderately dry or worse at "
            f"{f'{dry:,}' if dry else 'none'} of {counted(len(spi), 'gauge')}{where}."
        )


def _shares_in(classes: pd.DataFrame, month: str) -> tuple[str, float, float] | None:
    """A name for the area that reports, and its shares from moderately and from severely dry."""
    rows = classes[(classes["year"] == int(month[:4])) & (classes["month"] == int(month[5:]))]
    if rows.empty or pd.isna(rows["moderate"].iloc[0]):
        return None
    shares = rows.iloc[0]
    severe = shares["severe"] + shares["extreme"]
    area = "the area"
    if shares["reporting_share"] < _LEAST_REPORTING:
        area = f"the reporting area ({shares['reporting_share']:.0%} of the whole)"
    return area, severe + shares["moderate"], severe


def _worst(results: Results) -> str:
    worst = results.with_suspect_zeros(results.record_droughts.nlargest(1, "magnitude")).iloc[0]
    return (
        f"From {month_name(worst['start'])} to {month_name(worst['end'])}, "
        f"{_name(results, worst)} was {worst['deficit_mm']:,.0f} mm of rain short: a magnitude of "
        f"{worst['magnitude']:.1f}{_aside(*_doubts(results, worst))}."
    )


def _basis(results: Results) -> str:
    used, gauges, tests = results.used, results.gauges, results.region_tests
    failed = tests.loc[tests["verdict"] == "heterogeneous", "region"].unique()
    with_rain = results.in_headline_window(results.low_rainfall)["station_id"].nunique()
    other_windows = int(gauges["has_low_rainfall"].sum()) - with_rain
    unused = int(((gauges["status"] != "used") & ~gauges["has_low_rainfall"]).sum())
    sentences = [
        f"The design droughts rest on {counted(len(used), 'gauge')} in "
        f"{counted(len(results.regions), 'region')}, with records from "
        f"{used['first_year'].min():.0f} to {used['last_year'].max():.0f}."
        if results.has_levels
        else "No gauge has SPI return levels, so there is no design drought and no outlook. "
        "The report's first warning says why."
    ]
    if with_rain not in (0, len(used)):
        sentences.append(f"The dry-year rainfall rests on {counted(with_rain, 'gauge')}.")
    if other_windows:
        sentences.append(f"At {counted(other_windows, 'gauge')}, only other windows have a result.")
    if unused:
        sentences.append(f"{counted(unused, 'gauge')} could not be used.")
    if len(failed):
        sentences.append(f"The homogeneity test fails in {named('region', failed)}.")
    return " ".join([*sentences, "All return periods assume a steady climate."])


def _span(ascending: pd.Series, digits: int) -> str:
    return " to ".join(dict.fromkeys(f"{value:.{digits}f}" for value in ascending.iloc[[0, -1]]))


def _aside(*remarks: str) -> str:
    text = "; ".join(filter(None, remarks))
    return f" ({text})" if text else ""


def _name(results: Results, row: pd.Series) -> str:
    return str(results.gauges.loc[row["station_id"], "name"])


def _flagged_name(results: Results, row: pd.Series) -> str:
    return _name(results, row) + _aside(_break(results, row))


def _doubts(results: Results, drought: pd.Series) -> tuple[str, str]:
    return _break(results, drought), SUSPECT_ZEROS if drought["suspect_zeros"] else ""


def _break(results: Results, row: pd.Series) -> str:
    return BREAK if results.gauges.loc[row["station_id"], "has_break"] else ""
