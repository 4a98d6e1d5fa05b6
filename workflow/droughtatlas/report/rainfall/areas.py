"""The report's tables of areas."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.language import say
from droughtatlas.report.phrases import millimetres, month_name, season
from droughtatlas.report.rainfall.dry_tables import total_cells
from droughtatlas.report.rainfall.tables import as_numbers, listing, rarity_cells, since_cells
from droughtatlas.report.results import Results
from droughtatlas.report.section import Table
from droughtatlas.wording import say_cell

_MOST_UNFOLDED = 30


def area_tables(results: Results) -> Iterator[Table]:
    """For each layer its areas, the lowest dry total first; then the areas that lack a result."""
    areas = results.of_areas("areas").set_index("station_id")
    for layer, own in areas[areas["years"] > 0].groupby("layer", sort=False):
        table = _layer_table(results, own)
        caption = say(
            "Areas ({layer}), the lowest dry total first. Each is analysed on its own series of "
            "rain. Totals are those of {season}, and small figures are 90% intervals.",
            layer=layer,
            season=season(*results.headline),
        )
        shown = listing(table, caption, "area_low_rainfall.csv")
        yield as_numbers(shown.model_copy(update={"folded": len(table) > _MOST_UNFOLDED}))
    if len(lacking := areas.dropna(subset="reason")):
        reasons = {say("Area"): lacking["area"], say("Reason"): lacking["reason"].map(say_cell)}
        caption = say("Areas without a present drought or an outlook, and why")
        shown = listing(pd.DataFrame(reasons), caption, "areas.csv")
        yield shown.model_copy(update={"folded": len(lacking) > _MOST_UNFOLDED})


def _layer_table(results: Results, areas: pd.DataFrame) -> pd.DataFrame:
    names = areas["area"].mask(
        areas["too_wide"], areas["area"] + "\n" + say("too unsure to plan on")
    )
    table = pd.DataFrame({say("Area"): names, say("Gauges"): areas["gauges"]})
    if results.rain_periods:
        totals = results.dry_year(results.of_areas("area_low_rainfall")).set_index("station_id")
        table = table.loc[totals["estimate_mm"].reindex(table.index).sort_values().index]
        table[say("Mean, mm")] = totals["mean_mm"].map(millimetres)
        heading = say("{years:g}-year dry total, mm", years=results.headline_rain_period)
        table[heading] = total_cells(totals)
    now = results.of_areas("area_now").set_index("station_id")
    now = now[now.index.isin(areas.index) & ~now["stale"].astype(bool)]
    if len(now):
        spi = now["spi"].map(lambda own: f"{own:z.2f}".replace("-", "−"), na_action="ignore")
        month = month_name(now["as_of"].max())
        table[say("SPI-{scale} in {month}", scale=results.scale, month=month)] = spi
        table[say("In drought since")] = since_cells(now)
        table[say("Return period so far")] = rarity_cells(now)
    return table
