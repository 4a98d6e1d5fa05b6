"""Read the files of a storm, for the steps that calibrate and route."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import pandas as pd

from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.errors import located_at
from droughtatlas.intake.storm import read_storm
from droughtatlas.runoff.network import quoted
from droughtatlas.runoff.storm import Storm, extended, gauged_flow, initial_runoff, subbasin_rain


def load_storm(
    files: StormFiles, subbasins: Sequence[Subbasin], extend_hours: float = 0
) -> tuple[Storm, list[str]]:
    """The storm, and warnings."""
    period = slice(*files.period or (None,))
    table = read_storm(files.rain, files.format)
    with blamed_on(files.rain):
        dry = files.rain_gaps == "dry"
        rain, notices = subbasin_rain(table.loc[period], subbasins, gaps_are_dry=dry)
    rain = extended(rain, extend_hours)
    # Users who pick columns by name mean to leave the others out.
    picked = any(basin.rain_column for basin in subbasins) or files.flow == files.rain
    if not picked and (unknown := [column for column in table if column not in rain]):
        notices.append(f"The rain under {quoted(unknown)} is not used: no sub-basin has that id.")

    flow, outflows = pd.DataFrame(), files.initial_flow_m3s
    if files.flow:
        table = read_storm(files.flow, files.flow_layout())
        if files.flow == files.rain:
            rain_columns = [basin.rain_column or basin.id for basin in subbasins if basin.area_km2]
            table = table.drop(columns=rain_columns, errors="ignore")
        with blamed_on(files.flow):
            flow, flow_notices = gauged_flow(table.loc[period], subbasins, rain.index)
        notices += flow_notices
        outflows = outflows or flow.iloc[0].dropna().to_dict()
        if not outflows:
            notices.append(
                "No flow is observed at the first time, so the run starts from rest. "
                "Set 'initial_flow_m3s' if the river was not dry."
            )
    return Storm(rain, flow, initial_runoff(subbasins, outflows)), notices


def blamed_on(sources: Sequence[Path]) -> AbstractContextManager[None]:
    """Name the files in an error from the library, which does not know them."""
    return located_at(file=", ".join(map(str, sources)))
