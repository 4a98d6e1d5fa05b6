"""What the bulletin says, and in which order. It rests on this run alone."""

from collections.abc import Iterator, Mapping
from itertools import chain

import pandas as pd

from droughtatlas.language import say
from droughtatlas.report import phrases
from droughtatlas.report.bulletin import statements
from droughtatlas.report.bulletin.figure import month_figure
from droughtatlas.report.bulletin.places import Places, gauges_of, layers_of
from droughtatlas.report.bulletin.room import rows_for, shortened, some
from droughtatlas.report.bulletin.tables import DOUBT, drought_table, reservoir_table
from droughtatlas.report.figures import picture
from droughtatlas.report.results import Results
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection
from droughtatlas.timesteps.dates import month_label, month_number
from droughtatlas.wording import sentences

_MOST_LAYERS, _MOST_RESERVOIRS, _GAUGES_BESIDE_AREAS = 2, 5, 3


def bulletin(
    results: Results, reservoirs: Mapping[str, pd.DataFrame], is_asked_for: bool = False
) -> ReportSection:
    """The page. Its `details` are the small print.

    `reservoirs` has the table `now` of each reservoir and system, by name. `is_asked_for` says
    that the user chose the month.
    """
    gauges, layers = gauges_of(results), layers_of(results)
    current = pd.concat([places.current["as_of"] for places in (gauges, *layers)])
    states = [table.set_axis([name]) for name, table in reservoirs.items() if len(table)]
    if current.empty:
        blocks = list(_reservoirs(states, None, None))
        blocks.append(Paragraph(text=say("No gauge has an SPI, so droughts cannot be told.")))
        title = say("Drought bulletin")
        return ReportSection(title=title, synthetic=results.synthetic, blocks=blocks)
    month = current.max()
    last = _last_month(results) if is_asked_for and _last_month(results) > month else None

    shown = layers[:_MOST_LAYERS]
    blocks = _text_and_tables(results, shown, list(_reservoirs(states, month, last)), gauges, month)
    mapped = shown[0] if shown else None
    blocks.append(picture(month_figure(results, gauges, mapped, month), _caption(mapped)))
    notes = list(_small_print(results, [*shown, gauges], layers[_MOST_LAYERS:], month, last))
    if any(DOUBT in row[0] for block in blocks if block.kind == "table" for row in block.rows):
        notes.append(say("{mark} marks a break in the record, or suspect zeros.", mark=DOUBT))
    return ReportSection(
        title=say("Drought bulletin, {month}", month=phrases.month_name(month)),
        synthetic=results.synthetic,
        blocks=blocks,
        details=[Paragraph(text=sentences(*notes))],
    )


def _last_month(results: Results) -> str:
    record = results.all_spi
    steps = (~pd.isna(record.index)).any(axis=0).nonzero()[0]
    return str(record.month_label(steps[-1])) if len(steps) else ""


def _text_and_tables(
    results: Results, layers: list[Places], reservoirs: list[Block], gauges: Places, month: str
) -> list[Block]:
    """The areas, the reservoirs and then the gauges. The tables take the room that is left."""
    groups = [*layers, gauges]
    parts = [list(_text(results, places, month)) for places in groups]
    wanted = [len(places.dry) for places in groups]
    if layers:
        wanted[-1] = min(wanted[-1], _GAUGES_BESIDE_AREAS)
    rows = rows_for(wanted, beside=chain(reservoirs, *parts))
    for part, places, count in zip(parts, groups, rows, strict=True):
        if count:
            part.append(drought_table(places, count, results.scale, results.headline_ahead))
    return list(chain(*parts[:-1], reservoirs, parts[-1]))


def _text(results: Results, places: Places, month: str) -> Iterator[Block]:
    if places.now.empty:
        return
    layer = places.layer
    yield Heading(text=say("Areas: {layer}", layer=layer) if layer else say("Rain gauges"))
    yield Paragraph(text=statements.state(places, month, results.scale))
    if news := statements.whats_new(places):
        before = phrases.month_name(month, -results.all_spi.months_per_step)
        yield Paragraph(lead=say("Compared with {month}.", month=before), text=news)


def _reservoirs(states: list[pd.DataFrame], month: str | None, last: str | None) -> Iterator[Block]:
    """A storage from before the `month` is out of date, and one long after it is no better."""
    if not states:
        return
    table = pd.concat(states)
    is_of_month = table["date"] >= (month or "")
    if month and last:
        is_of_month &= table["date"] < month_label(month_number(month) + 2)
    yield Heading(text=say("Reservoirs"))
    if is_of_month.any():
        yield reservoir_table(table[is_of_month], _MOST_RESERVOIRS)
    if not is_of_month.all():
        names = some(map(shortened, table.index[~is_of_month]))
        yield Paragraph(text=say("No storage is given for this month: {names}.", names=names))


def _caption(areas: Places | None) -> str:
    if areas:
        return say("The maps show the areas ({layer}). Dots are gauges.", layer=areas.layer)
    return say("Dots are gauges.")


def _small_print(
    results: Results, shown: list[Places], left_out: list[Places], month: str, last: str | None
) -> Iterator[str]:
    record = results.all_spi
    if last:
        yield say(
            "This bulletin was made afterwards. Droughts count up to {month}, but what is usual "
            "and what is rare rest on the readings up to {last}.",
            month=phrases.month_name(month),
            last=phrases.month_name(last),
        )
    yield phrases.what_spi_means(results.scale, paper=record.paper)
    yield say("Mildly dry is below 0, moderately dry from −1, and severely dry from −1.5.")
    if record.mckee:
        yield say("A drought is a run of SPI below 0 that reaches −1.")
    else:
        yield say("A drought is a run of SPI below 0.")
    yield say("It deepens or eases when it changes its class.")
    yield say(phrases.WHAT_AN_END_MEANS)
    if any(len(places.dry) for places in shown):
        yield say(
            "The return period, with its 90% range, is for the whole drought so far at that one "
            "place. Among many places, such a drought turns up more often."
        )
    if any(len(places.outlook) for places in shown):
        yield say("The chances rest on past years. They are not a weather forecast.")
    if len(shown) > 1:
        yield say("An area's rain is estimated from all gauges, also those too short for an SPI.")
    if left_out:
        names = some(str(places.layer) for places in left_out)
        yield say("Layers that are only in tables/area_now.csv: {names}.", names=names)
    yield say("All places are in tables/now.csv, area_now.csv and news.csv.")
