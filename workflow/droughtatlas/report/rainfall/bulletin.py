"""The month's bulletin: where drought stands and what comes next, on one printed page."""

import pandas as pd

from droughtatlas.report import findings
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.phrases import (
    NOT_A_FORECAST,
    WHAT_AN_END_MEANS,
    chance,
    deadline,
    millimetres,
    month_name,
)
from droughtatlas.report.rainfall.maps import Maps
from droughtatlas.report.rainfall.tables import flagged, rarity_cells
from droughtatlas.report.results import Results
from droughtatlas.report.section import Bulletin, Paragraph, Picture, Table

_MOST_DROUGHTS = 6


def bulletin(results: Results, maps: Maps, figures: FigureFolder) -> Bulletin:
    """Draw its figure, and return the page."""
    texts = filter(None, [findings.present(results), findings.outlook(results)])
    caption = "Mild is an SPI below 0, moderate from −1, severe from −1.5, and extreme from −2."
    if len(results.outlook):
        caption += f" Grey dots are gauges not in drought. {WHAT_AN_END_MEANS} {NOT_A_FORECAST}"
    blocks: list[Paragraph | Table | Picture] = [Paragraph(text=text) for text in texts]
    blocks.append(figures.save(maps.now(), "drought_now", caption))
    if len(results.current_droughts):
        blocks.append(_rarest_droughts(results))
    month = month_name(results.current["as_of"].max())
    return Bulletin(title=f"Drought bulletin, {month}", blocks=blocks)


def _rarest_droughts(results: Results) -> Table:
    droughts = results.current_droughts.head(_MOST_DROUGHTS).reset_index(drop=True)
    ids = droughts["station_id"]
    table = pd.DataFrame(
        {
            "Gauge": flagged(results, droughts, ids.map(results.gauges["name"])),
            "Since": droughts["since"].mask(
                droughts["after_gap"], droughts["since"] + " or earlier"
            ),
            "Return period so far": rarity_cells(droughts),
            "Short, mm": droughts["deficit_mm"].map("{:,.0f}".format),
        }
    )
    caption = (
        "The rarest droughts, and the rain that they are short. Small figures are the 90% range."
    )
    if len(results.outlook):
        ahead = results.headline_ahead
        outlook = results.outlook[results.outlook["months_ahead"] == ahead]
        outlook = outlook.set_index("station_id").reindex(ids).reset_index()
        table["Chance to end"] = outlook["chance_ended"].map(chance, na_action="ignore")
        table["Needed, mm"] = outlook["rain_needed_mm"].map(millimetres, na_action="ignore")
        table["Usual, mm"] = outlook["usual_rain_mm"].map(millimetres, na_action="ignore")
        end = deadline(results.outlook["as_of"], ahead)
        caption += f" The chance, the rain needed and the usual rain are for an end {end}."
    numeric = [place > 2 for place in range(table.shape[1])]
    return Table.of(table, caption).model_copy(update={"numeric": numeric})
