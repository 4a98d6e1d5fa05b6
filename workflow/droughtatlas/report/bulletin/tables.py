"""The bulletin's tables: the driest places, and the reservoirs."""

import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report import phrases
from droughtatlas.report.bulletin.places import DRYNESS, Places
from droughtatlas.report.bulletin.room import shortened
from droughtatlas.report.palette import SPI_LIMITS
from droughtatlas.report.section import Table
from droughtatlas.reservoir.study import unit_in_words
from droughtatlas.wording import sentences

DOUBT = "†"
_MANY_YEARS = 100


def drought_table(places: Places, most: int, scale: int, ahead: int) -> Table:
    """The `most` driest places that are in drought. The rarest drought is always among them."""
    dry, caption = places.dry.head(most), []
    rarest = places.dry.sort_values("return_period_years", ascending=False, kind="stable").head(1)
    if rarest.index[0] not in dry.index:
        dry = pd.concat([dry.head(most - 1), rarest])
        text = phrase("The driest {shown} of {all:,}, and the rarest drought.")
        caption.append(say(text, shown=most - 1, all=len(places.dry)))
    elif len(dry) < len(places.dry):
        caption.append(say("The driest {shown} of {all:,}.", shown=most, all=len(places.dry)))
    columns = {
        say("Area") if places.layer else say("Gauge"): dry["name"].mask(
            dry["is_doubtful"], dry["name"] + DOUBT
        ),
        say("State (SPI-{scale})", scale=scale): [
            f"{say(DRYNESS[row.dryness])}\n{_below_zero(row.spi)}" for row in dry.itertuples()
        ],
        say("In drought since"): [
            f"{since}\n{say('or earlier')}" if after_gap else since
            for since, after_gap in zip(dry["since"], dry["after_gap"], strict=True)
        ],
        say("Return period so far, years"): [_rarity(row) for _, row in dry.iterrows()],
        say("Rain short, mm"): dry["deficit_mm"].map(_millimetres),
    }
    outlook = places.outlook.reindex(dry.index)
    if outlook["chance_ended"].notna().any():
        columns[say("Chance to end")] = _chances(outlook["chance_ended"])
        columns[say("Rain needed, mm")] = outlook["rain_needed_mm"].map(_millimetres)
        columns[say("Usual rain, mm")] = outlook["usual_rain_mm"].map(_millimetres)
        by = phrases.deadline(outlook["as_of"].dropna(), ahead)
        caption.append(say("The last three columns are for an end {by_month}.", by_month=by))
    return _table(columns, sentences(*caption), texts=4)


def reservoir_table(reservoirs: pd.DataFrame, most: int) -> Table:
    """The `most` emptiest. `reservoirs` has the row of each one's now.csv, by its name."""
    shown = reservoirs.sort_values("share_full", kind="stable").head(most)
    rows = list(shown.itertuples())
    columns = {
        say("Reservoir or system"): [
            f"{shortened(row.Index)}\n{_origin(row.synthetic, row.modelled)}".strip()
            for row in rows
        ],
        say("Date"): shown["date"],
        say("Rationing"): [_rationing(row.stage, row.chance_rationing_3) for row in rows],
        say("Storage"): [f"{phrases.rounded(r.storage, 3)} {unit_in_words(r.unit)}" for r in rows],
        say("Usable room filled"): shown["share_full"].map("{:.0%}".format),
        say("Chance of rationing within 3 months"): _chances(shown["chance_rationing_3"]).mask(
            shown["stage"] > 0, say("already")
        ),
        say("Chance of running dry within 6 months"): _chances(shown["chance_dry_6"]),
    }
    caption = []
    if len(shown) < len(reservoirs):
        text = phrase("The emptiest {shown} of {all:,}.")
        caption.append(say(text, shown=len(shown), all=len(reservoirs)))
    if (years := int(shown["traces"].min())) < _MANY_YEARS:
        text = phrase("The chances rest on as few as {years} years. A worse year can still come.")
        caption.append(say(text, years=years))
    return _table(columns, sentences(*caption), texts=3)


def _origin(synthetic: bool, modelled: bool) -> str:
    if synthetic:
        return say("synthetic data")
    return say("modelled inflow") if modelled else ""


def _rationing(stage: int, chance_of_it: float) -> str:
    if pd.isna(chance_of_it):
        return say("no rule curves")
    return say("stage {number}", number=int(stage)) if stage else say("not called for")


def _chances(shares: pd.Series) -> pd.Series:
    return shares.map(phrases.chance, na_action="ignore").astype("str")


def _below_zero(spi: float) -> str:
    """Rounded as in the report, but −1.499 must not read as the −1.5 that begins the next class."""
    shown = min(round(spi, 2), -0.01)
    if shown in SPI_LIMITS and shown < spi:
        shown += 0.01
    return f"−{-shown:.2f}"


def _rarity(drought: pd.Series) -> str | None:
    if pd.isna(period := drought["return_period_years"]):
        return None
    span = phrases.rarity_range(drought["return_period_lower"], drought["return_period_upper"])
    return phrases.years(period) + (f"\n({span})" if span and period >= 2 else "")


def _millimetres(mm: float) -> str:
    return phrases.millimetres(mm) if mm < 10 else phrases.rounded(mm)


def _table(columns: dict[str, object], caption: str, texts: int) -> Table:
    """The first `texts` columns are set as text, and the rest as numbers."""
    table = Table.of(pd.DataFrame(columns).astype("str"), caption)
    return table.model_copy(update={"numeric": [place >= texts for place in range(len(columns))]})
