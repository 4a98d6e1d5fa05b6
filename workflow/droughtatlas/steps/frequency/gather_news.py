"""Set the month's news of the areas and of the gauges in one table."""

from pathlib import Path

from droughtatlas.steps.files.stages import load, publish
from droughtatlas.study.present import all_news


def run(*, regionalized: Path, levels: Path, areas: Path, news: Path) -> None:
    gauges = load(regionalized).tables["stations"].set_index("station_id")
    table = all_news(load(levels).tables | load(areas).tables, gauges)
    publish({"news": table}, {"news": news})
