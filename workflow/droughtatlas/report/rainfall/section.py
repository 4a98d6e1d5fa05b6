"""The order and the words of the rainfall section."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.findings import rain_findings
from droughtatlas.report.rainfall import frequency_figures, network_figures, tables
from droughtatlas.report.results import Results
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection
from droughtatlas.wording import counted


@dataclass(frozen=True)
class RainSection:
    results: Results
    scale: int
    figures: FigureFolder

    def build(self) -> ReportSection:
        parts = (self._data, self._regions, self._tests, self._levels, self._history, self._area)
        return ReportSection(
            title="Rainfall droughts",
            findings=rain_findings(self.results),
            synthetic=self.results.synthetic,
            blocks=[block for part in parts for block in part()],
        )

    def _data(self) -> Iterator[Block]:
        record, used = self.results.record, self.results.used
        yield Paragraph(
            text=f"SPI-{self.scale} says how unusual the rain of the last {self.scale} months is: "
            "0 is usual, and −2 is extremely dry. A drought is a run of SPI below 0"
            f"{' that reaches −1' if record.mckee else ''}. Its duration is the run's length, its "
            "magnitude the sum of the run with the sign dropped, and its intensity the mean. The "
            "50-year level is passed once in 50 years on average, at any one place."
        )
        if record.paper:
            yield Paragraph(
                text="This run follows the convention of Chen, Hong and Chen: calendar blocks, one "
                "gamma for all seasons, and one drought a year assumed. An ordinary dry season "
                "then counts as a drought, and the levels are not those of the standard SPI."
            )
        yield Heading(text="Data coverage")
        yield self.figures.save(
            network_figures.coverage_figure(self.results),
            "coverage",
            f"The analysis uses {counted(len(used), 'gauge')}, with a median of "
            f"{used['valid_years'].median():.0f} years of valid months.",
        )
        left_out = self.results.stations.query("status == 'excluded'")
        if len(left_out):
            names = tables.gauge_names(self.results, left_out["station_id"])
            reasons = pd.DataFrame({"Gauge": names, "Reason": left_out["reason"]})
            yield tables.listing(reasons, "Gauges left out, and why", "stations.csv")

    def _regions(self) -> Iterator[Block]:
        yield Heading(text="Regions")
        if self.results.som:
            yield self.figures.save(
                network_figures.som_figure(self.results, self.results.som),
                "self_organizing_map",
                "The self-organizing map of place and climate, with the regions' borders. "
                f"Neighbouring neurons hold similar gauges. {self._how_split()}",
            )
        yield self.figures.save(
            network_figures.region_map_figure(self.results),
            "regions",
            "Each place takes the region of its nearest gauge. Levels are estimated up to "
            f"{self.results.shapes.reach_km:g} km from a gauge.",
        )
        if len(moves := self.results.tables.get("region_moves", pd.DataFrame())):
            moves = moves.assign(station_id=tables.gauge_names(self.results, moves["station_id"]))
            moves.columns = ["Gauge", "Action", "From", "To", "Reason"]
            yield tables.listing(moves, "Gauges that changed region", "region_moves.csv")

    def _how_split(self) -> str:
        chosen = self.results.region_counts.query("chosen")
        text = "".join(
            f"Before any repair it was cut into {count} regions, "
            f"with a mean silhouette width of {width:.2f}. "
            for count, width, _ in chosen.itertuples(index=False)
        )
        if len(agreement := self.results.region_stability["adjusted_rand"]):
            span = " to ".join(sorted({f"{agreement.min():.2f}", f"{agreement.max():.2f}"}))
            text += (
                f"Maps from {counted(len(agreement), 'other seed')} give an adjusted Rand index of "
                f"{span}, where 1 is the same regions."
            )
        return text

    def _tests(self) -> Iterator[Block]:
        yield Heading(text="Tests")
        yield tables.verdict_table(self.results)
        ratios = self.results.discordancy, self.results.growth_curves, self.results.ratio_diagram
        yield self.figures.save(
            frequency_figures.ratio_figure(self.results, *ratios),
            "l_moment_ratios",
            "L-moment ratio diagrams, coloured by region. A distribution suits a region whose "
            "diamond lies near its line.",
        )

    def _levels(self) -> Iterator[Block]:
        yield Heading(text="Growth curves and return levels")
        for variable in VARIABLES:
            yield self.figures.save(
                frequency_figures.growth_figure(
                    self.results, self.results.observed_droughts, variable
                ),
                f"growth_curves_{variable}",
                f"Each region's growth curve times its mean {variable}, with the 90% band. Dots "
                "are the droughts of all its gauges, scaled to that mean; the highest dots are "
                "often one drought, seen at several gauges.",
            )
            yield tables.level_table(self.results, variable)
        yield tables.gauge_level_table(self.results)

    def _history(self) -> Iterator[Block]:
        yield Heading(text="Past and present droughts")
        yield self.figures.save(
            network_figures.heat_map_figure(self.results, self.scale),
            "spi_heat_map",
            "SPI at each gauge, by region and from north to south. Brown is dry; grey is no data.",
        )
        yield tables.record_table(self.results)
        yield tables.now_table(self.results)

    def _area(self) -> Iterator[Block]:
        yield Heading(text="Over the area, and between the gauges")
        curves, period = self.results.severity_area_frequency, self.results.headline_period
        whole = curves[curves["scope"] == "study area"]
        if whole["severity"].notna().any():
            yield self.figures.save(
                frequency_figures.severity_area_figure(whole),
                "severity_area_frequency",
                "Severity-area-frequency curves: the magnitude that a drought has built up at one "
                f"time, averaged over the worst-hit part of the area. They are fitted to "
                f"{whole['years'].iloc[0]} years.",
            )
            yield tables.severity_table(curves, period)
        yield tables.error_table(self.results.interpolation_error, period)
        if len(self.results.point_return_levels):
            yield tables.point_level_table(self.results)
