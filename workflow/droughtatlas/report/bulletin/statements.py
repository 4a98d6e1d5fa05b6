"""The bulletin's sentences about a group of places."""

import pandas as pd

from droughtatlas.drought import news
from droughtatlas.language import phrase, say, say_count
from droughtatlas.report.bulletin.places import DRYNESS, Places, dryness
from droughtatlas.report.bulletin.room import some
from droughtatlas.report.phrases import month_name
from droughtatlas.wording import counted, listed, sentences

_SO_MANY = (
    *(phrase("{n:,} extremely dry"), phrase("{n:,} severely dry")),
    *(phrase("{n:,} moderately dry"), phrase("{n:,} mildly dry")),
)
LATE = phrase("No reading for {month}: {names}.")
_HIDDEN = phrase("No SPI, for a gap or a rainless season: {names}.")
_EARLIER = phrase("Counted as they were before {month}: {names}.")
_LEFT_OUT = phrase("Left out, for too few readings: {names}.")
NEWS = {
    news.BEGAN: phrase("Drought began: {names}."),
    news.DEEPENED: phrase("Drought deepened: {names}."),
    news.EASED: phrase("Drought eased: {names}."),
    news.ENDED: phrase("Drought ended: {names}."),
}


def state(places: Places, month: str, scale: int) -> str:
    """How many of the places are in drought and how deep, and which of them are not known."""
    current, known = places.current, places.known
    read_to = max([month, *current["month"]])  # later, where the SPI moves on by blocks of months
    late = places.late(read_to)["name"]
    exceptions = {
        _HIDDEN: current.loc[current["in_drought"].isna(), "name"].tolist(),
        _EARLIER: known.loc[known["as_of"] < month, "name"].tolist(),
        _LEFT_OUT: places.left_out,
    }
    return sentences(
        _how_many(places),
        _over_a_year(known) if scale < 12 else "",
        say(LATE, month=month_name(read_to), names=some(late)) if len(late) else "",
        *(
            say(text, month=month_name(month), names=some(names))
            for text, names in exceptions.items()
            if names
        ),
    )


def whats_new(places: Places) -> str:
    """The places whose drought began, changed its class or ended. The driest are named first."""
    rows = places.news.sort_values("after", kind="stable")
    said = [
        say(text, names=some(names))
        for change, text in NEWS.items()
        if len(names := rows.loc[rows["change"] == change, "name"])
    ]
    is_compared = ~places.known.index.isin(rows.index[rows["change"] == news.SPI_AGAIN])
    if said or not is_compared.any():
        return sentences(*said)
    if is_compared.all() and not (rows["change"] == news.NO_SPI).any():
        return say("No drought began, ended or changed its class.")
    return say("Where both months are known, no drought began, ended or changed its class.")


def _how_many(places: Places) -> str:
    known, dry = len(places.known), places.dry
    if not known:
        return say("The state is not known.")
    if known == 1:
        name = places.known["name"].iloc[0]
        if dry.empty:
            return say("{name} is not in drought.", name=name)
        how = say(DRYNESS[dry["dryness"].iloc[0]])
        return say("{name} is in drought: {dryness}.", name=name, dryness=how)
    of = counted(known, "area") if places.layer else counted(known, "reporting gauge")
    if dry.empty:
        return say("Of {places}, none is in drought.", places=of)
    return say_count(
        "{n:,} of {places} is in drought: {classes}.",
        "{n:,} of {places} are in drought: {classes}.",
        len(dry),
        places=of,
        classes=_classes(dry["spi"]),
    )


def _over_a_year(known: pd.DataFrame) -> str:
    """A wet season ends a drought of three months, and may leave the year's rain far short."""
    spi = known["spi_12"].dropna()
    if (dry := spi[spi <= -1]).empty:
        return ""
    return say_count(
        "Over the last 12 months, {n:,} of {all:,} is at least moderately dry: {classes}.",
        "Over the last 12 months, {n:,} of {all:,} are at least moderately dry: {classes}.",
        len(dry),
        all=len(spi),
        classes=_classes(dry),
    )


def _classes(spi: pd.Series) -> str:
    counts = pd.Series(dryness(spi)).value_counts().sort_index()
    return listed(say(_SO_MANY[rank], n=count) for rank, count in counts.items())
