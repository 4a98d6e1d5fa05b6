"""The order and the words of the rainfall section."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.report import phrases
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.findings import rain_findings
from droughtatlas.report.rainfall import (
    dry_tables,
    frequency_figures,
    history,
    network_figures,
    tables,
)
from droughtatlas.report.rainfall.bulletin import bulletin
from droughtatlas.report.rainfall.maps import Maps
from droughtatlas.report.results import Results
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection
from droughtatlas.wording import counted

_CLASSES = "No colour class is narrower than the uncertainty."


@dataclass(frozen=True)
class RainSection:
    """The answers come first, and then what they rest on."""

    results: Results
    figures: FigureFolder

    @cached_property
    def _maps(self) -> Maps:
        return Maps(self.results)

    def build(self) -> ReportSection:
        """Draw the figures, and return the section."""
        findings = rain_findings(self.results)
        answers = [self._dry_year, self._levels, self._history, self._trends, self._area]
        basis = [self._data, self._regions, self._tests, self._curves]
        if not self.results.has_levels:
            answers, basis = [self._dry_year, self._trends], [self._data_of_dry_totals]
        return ReportSection(
            title="Rainfall droughts",
            topics=list(findings),
            findings=list(findings.values()),
            synthetic=self.results.synthetic,
            blocks=[block for part in (*answers, *basis) for block in part()],
        )

    def _dry_year(self) -> Iterator[Block]:
        results = self.results
        if not results.has_dry_year:
            return
        period, season = results.headline_rain_period, phrases.season(*results.headline)
        yield Heading(text="Dry-year rainfall")
        yield self.figures.save(
            self._maps.dry_year(),
            "dry_year_rainfall",
            f"Once in {period:g} years on average, the rain of {season} is this low or lower. "
            f"Dots are gauges. {_CLASSES} The atlas has every window and season.",
        )
        yield from dry_tables.dry_tables(results)

    def _levels(self) -> Iterator[Block]:
        results, record = self.results, self.results.record
        yield Heading(text="Design droughts")
        yield Paragraph(
            text=f"{phrases.what_spi_means(results.scale, paper=record.paper)} "
            f"{phrases.what_a_drought_is(mckee=record.mckee)} The "
            "50-year level is passed once in 50 years on average, at any one place. SPI measures "
            "each place against its own climate, so a low level does not mean plenty of water."
        )
        if record.paper:
            yield Paragraph(
                text="This run follows the convention of Chen, Hong and Chen: calendar blocks, one "
                "gamma for all seasons, and one drought a year assumed. An ordinary dry season "
                "then counts as a drought, and the levels are not those of the standard SPI."
            )
        yield Paragraph(text=phrases.WHAT_DESIGN_MEANS)
        yield self.figures.save(
            self._maps.regions(),
            "regions",
            "Each place takes the region of its nearest gauge. Levels are given up to "
            f"{results.shapes.reach_km:g} km from a gauge. {_CLASSES}",
        )
        differences = results.region_differences.set_index("variable")["sentence"]
        for variable in VARIABLES:
            yield Paragraph(text=differences[variable])
            yield tables.level_table(results, variable)
        yield tables.gauge_level_table(results)
        yield tables.estimate_table(results)

    def _data(self) -> Iterator[Block]:
        used = self.results.used
        yield Heading(text="Data coverage")
        yield self.figures.save(
            network_figures.coverage_figure(self.results),
            "coverage",
            f"The design droughts rest on {counted(len(used), 'gauge')}, with a median of "
            f"{used['valid_years'].median():.0f} years of valid months.",
        )
        yield from self._left_out()

    def _data_of_dry_totals(self) -> Iterator[Block]:
        gauges = self.results.gauges.query("has_low_rainfall")
        yield Heading(text="Data coverage")
        yield Paragraph(
            text=f"The dry totals rest on {counted(len(gauges), 'gauge')}, with records from "
            f"{gauges['first_year'].min():.0f} to {gauges['last_year'].max():.0f} and a median of "
            f"{gauges['valid_years'].median():.0f} years of valid months."
        )
        if not self.results.has_dry_year:
            yield Paragraph(
                text=f"No gauge has enough whole years of {phrases.season(*self.results.headline)}"
                ", the window that this report shows. The atlas and tables/low_rainfall.csv have "
                "the other windows. Lower low_rainfall.min_years to get this one."
            )
        yield from self._left_out()

    def _left_out(self) -> Iterator[Block]:
        left_out = self.results.gauges.query("status != 'used'").reset_index()
        if len(left_out):
            reasons = {
                "Gauge": tables.gauge_names(self.results, left_out["station_id"]),
                "Reason": left_out["reason"],
                "Has dry totals": left_out["has_low_rainfall"].map({True: "yes", False: "no"}),
            }
            caption = "Gauges left out of the design droughts, and why"
            yield tables.listing(pd.DataFrame(reasons), caption, "stations.csv")

    def _regions(self) -> Iterator[Block]:
        if not self.results.som:
            return
        yield Heading(text="How the regions were formed")
        yield self.figures.save(
            network_figures.som_figure(self.results, self.results.som),
            "self_organizing_map",
            "The regions are the consensus of several self-organizing maps of place and climate. "
            "This is the map that agrees best with it, with the regions' borders. "
            f"Neighbouring neurons hold similar gauges. {self._how_split()}",
        )
        if len(moves := self.results.region_moves):
            moves = moves.assign(station_id=tables.gauge_names(self.results, moves["station_id"]))
            moves.columns = ["Gauge", "Action", "From", "To", "Reason"]
            yield tables.listing(moves, "Gauges that changed region", "region_moves.csv")

    def _how_split(self) -> str:
        chosen = self.results.region_counts.query("chosen")
        text = "".join(
            f"Before any repair there were {count} regions, "
            f"with a mean silhouette width of {width:.2f}. "
            for count, width, _ in chosen.itertuples(index=False)
        )
        if len(agreement := self.results.region_stability["adjusted_rand"]):
            span = " to ".join(sorted({f"{agreement.min():.2f}", f"{agreement.max():.2f}"}))
            text += (
                f"Other draws from these maps give an adjusted Rand index of "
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

    def _curves(self) -> Iterator[Block]:
        yield Heading(text="Growth curves")
        for variable in VARIABLES:
            yield self.figures.save(
                frequency_figures.growth_figure(
                    self.results, self.results.observed_droughts, variable
                ),
                f"growth_curves_{variable}",
                f"Each region's design {variable} (solid), its own estimate (dashed) and the 90% "
                "band. Dots are the droughts of all its gauges, scaled to the region's mean; the "
                "highest dots are often one drought, seen at several gauges.",
            )

    def _history(self) -> Iterator[Block]:
        yield bulletin(self.results, self._maps, self.figures)
        yield Heading(text="Past and present droughts")
        yield self.figures.save(
            network_figures.heat_map_figure(self.results),
            "spi_heat_map",
            "SPI at each gauge, by region and from north to south. Brown is dry; grey is no data.",
        )
        if len(self.results.network_droughts):
            yield history.drought_table(self.results)
        yield tables.record_table(self.results)
        yield tables.now_table(self.results)

    def _trends(self) -> Iterator[Block]:
        if self.results.trends.empty:
            return
        yield Heading(text="Is it getting drier?")
        yield Paragraph(text=history.trend_finding(self.results))
        if (self.results.trends["scope"] == "gauge").any():
            yield self.figures.save(self._maps.trends(), "trends", history.WHAT_A_TREND_IS)
        yield history.trend_table(self.results)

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
