"""Where heat makes the present drought worse than rain alone shows."""

import pandas as pd

from droughtatlas.heat.index import BOUND
from droughtatlas.heat.tables import DROUGHT, NOTABLE
from droughtatlas.language import say
from droughtatlas.report.phrases import month_name, rounded
from droughtatlas.report.section import Answer, Block, Paragraph, ReportSection, Table
from droughtatlas.study.stage import Tables
from droughtatlas.wording import counted, listed, sentences

_MOST_NAMED, _MOST_ROWS = 3, 12


def heat_section(tables: Tables, synthetic: bool) -> ReportSection:
    """From the tables of the stage of heat."""
    gauges = tables["heat_now"].join(
        tables["gauge_pet"].set_index("station_id")["name"], on="station_id"
    )
    areas = tables["area_heat_now"].assign(name=tables["area_heat_now"]["area"])
    gauges, areas = (now[~now["stale"] & now["spei"].notna()] for now in (gauges, areas))
    blocks: list[Block] = [Paragraph(text=sentences(_what_spei_means(), _last_year(gauges)))]
    for now, heading in ((areas, say("Area")), (gauges, say("Gauge"))):
        if len(worse := _worst_first(now)):
            blocks.append(_table(worse, heading))
    return ReportSection(
        title=say("Heat"),
        synthetic=synthetic,
        answers=[Answer(topic=say("The present drought"), text=_answer(gauges, areas))],
        blocks=blocks,
        details=[Paragraph(text=_method(tables["gauge_pet"]))],
    )


def _worst_first(now: pd.DataFrame) -> pd.DataFrame:
    """Each place where heat makes it worse, at the scale of its lowest SPEI."""
    worse = now[now["worse"]].sort_values("spei", kind="stable")
    return worse.drop_duplicates([key for key in ("station_id", "layer", "area") if key in now])


def _answer(gauges: pd.DataFrame, areas: pd.DataFrame) -> str:
    if gauges.empty:
        return say(
            "No gauge has an SPEI for the present month, so the part of heat is not known. That "
            "takes temperatures up to this month, and ten years of them."
        )
    month, worse, in_areas = month_name(gauges["month"].max()), *map(_worst_first, (gauges, areas))
    among = counted(gauges["station_id"].nunique(), "gauge")
    if len(worse):
        first = say(
            "In {month}, heat makes the drought worse than rain alone shows at {count:,} of "
            "{gauges}: {names}.",
            month=month,
            count=len(worse),
            gauges=among,
            names=listed(worse["name"], _MOST_NAMED),
        )
    elif (gauges["spei"] <= DROUGHT).any():
        first = say(
            "In {month}, heat does not make the drought notably worse at any gauge.", month=month
        )
    else:
        first = say("In {month}, no gauge is in drought when heat is counted.", month=month)
    if in_areas.empty:
        return first
    names = listed(in_areas["name"], _MOST_NAMED)
    return sentences(first, say("Heat deepens the drought over {names}.", names=names))


def _table(worse: pd.DataFrame, heading: str) -> Table:
    shown = worse.head(_MOST_ROWS)
    frame = pd.DataFrame(
        {
            heading: shown["name"],
            say("Months"): shown["scale"],
            say("Rain alone (SPI)"): shown["spi"],
            say("With heat (SPEI)"): shown["spei"],
            say("Evaporation above usual (mm)"): shown["extra_pet_mm"],
        }
    )
    caption = say("Where heat makes the present drought worse, the driest first.")
    if len(worse) > len(shown):
        more = say("{n:,} more are in the folder of tables.", n=len(worse) - len(shown))
        caption = sentences(caption, more)
    formats = dict(zip(frame.columns[2:], (".1f", ".1f", ".0f"), strict=True))
    return Table.of(frame, caption, formats=formats)


def _what_spei_means() -> str:
    return say(
        "SPEI is like SPI, but for the rain less the water that the air could evaporate. It tends "
        "to be below SPI when the months were also hot. Under warming it drifts down, so it "
        "is given no return periods."
    )


def _last_year(gauges: pd.DataFrame) -> str:
    extra = gauges.loc[gauges["scale"] == 12, "extra_pet_mm"].dropna()
    if extra.empty:
        return ""
    return say(
        "Over the last 12 months, that evaporation differed from the usual by {least:+,.0f} to "
        "{most:+,.0f} mm at the gauges.",
        least=extra.min(),
        most=extra.max(),
    )


def _method(pet: pd.DataFrame) -> str:
    formulas = (
        say(
            "Potential evaporation is by {formula} at {gauges}, from {least} to {most} mm a year.",
            formula=formula,
            gauges=counted(len(gauges), "gauge"),
            least=rounded(gauges["pet_mm"].min()),
            most=rounded(gauges["pet_mm"].max()),
        )
        for formula, gauges in pet.dropna().groupby("method")
    )
    return sentences(
        *formulas,
        say(
            "SPEI fits a generalized logistic distribution to each calendar month by L-moments, "
            "and is held within ±{bound}. Heat counts as making a drought worse if, over 1, 3, 6 "
            "or 12 months, SPEI is −{drought:g} or less, and at least {notable} below both SPI "
            "and the SPEI with the season's usual evaporation.",
            bound=BOUND,
            drought=-DROUGHT,
            notable=NOTABLE,
        ),
    )
