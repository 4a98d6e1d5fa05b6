"""The order and the words of the rainfall section."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.language import phrase, say
from droughtatlas.report import phrases
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.findings import rain_answers, rain_findings
from droughtatlas.report.rainfall import (
    areas,
    dry_tables,
    frequency_figures,
    history,
    network_figures,
    tables,
)
from droughtatlas.report.rainfall.maps import Maps
from droughtatlas.report.results import Results
from droughtatlas.report.scales import span
from droughtatlas.report.section import Answer, Block, Heading, Paragraph, ReportSection
from droughtatlas.wording import counted, say_cell, sentences

_CLASSES = phrase("No colour class is narrower than the uncertainty.")


@dataclass(frozen=True)
class RainSection:
    """The answers come first, then the maps and tables that show them, then what they rest on."""

    results: Results
    figures: FigureFolder

    @cached_property
    def _maps(self) -> Maps:
        return Maps(self.results)

    @cached_property
    def _findings(self) -> dict[str, str]:
        return rain_findings(self.results)

    def build(self) -> ReportSection:
        """Draw the figures, and return the section."""
        shown = [self._dry_year, self._areas]
        details = [self._data]
        if self.results.has_levels:
            shown += [self._now, self._history, self._levels]
            details += [self._regions, self._tests, self._curves, self._between_gauges]
        answers = rain_answers(self.results).items()
        return ReportSection(
            title=say("Rainfall droughts"),
            synthetic=self.results.synthetic,
            answers=[Answer(topic=say(topic), text=text) for topic, text in answers],
            blocks=[block for part in (*shown, self._trends) for block in part()],
            details=[block for part in details for block in part()],
        )

    def _finding(self, topic: str) -> Iterator[Block]:
        if topic in self._findings:
            yield Paragraph(text=self._findings[topic])

    def _dry_year(self) -> Iterator[Block]:
        results = self.results
        if not results.has_dry_year:
            if not results.has_levels:
                yield Paragraph(
                    text=say(
                        "No gauge has enough whole years of {season}, the window that this report "
                        "shows. The atlas and tables/low_rainfall.csv have the other windows. "
                        "Lower low_rainfall.min_years to get this one.",
                        season=phrases.season(*results.headline),
                    )
                )
            return
        yield Heading(text=say("Dry-year rainfall"))
        caption = sentences(
            say(
                "Once in {years:g} years on average, the rain of {season} is this low or lower. "
                "Dots are gauges.",
                years=results.headline_rain_period,
                season=phrases.season(*results.headline),
            ),
            say("Where it is hatched, the mean rain is too unsure to plan on.")
            if results.grid_means["too_wide"].any()
            else "",
            say(_CLASSES),
            say("The atlas has every window and season."),
        )
        yield self.figures.save(self._maps.dry_year(), "dry_year_rainfall", caption)
        yield from self._finding("How often rain falls short")
        yield from dry_tables.dry_tables(results)

    def _areas(self) -> Iterator[Block]:
        if len(self.results.optional("areas")):
            yield Heading(text=say("Areas"))
            yield from areas.area_tables(self.results)

    def _now(self) -> Iterator[Block]:
        results, record = self.results, self.results.record
        yield Heading(text=say("The present drought"))
        yield Paragraph(
            text=sentences(
                phrases.what_spi_means(results.scale, paper=record.paper),
                phrases.what_a_drought_is(mckee=record.mckee),
            )
        )
        if results.month:
            yield from self._finding("The present drought")
            caption = say(
                "Mild is an SPI below 0, moderate from −1, severe from −1.5, and extreme from −2."
            )
            if len(results.outlook):
                grey = say("Grey dots are gauges not in drought.")
                caption = sentences(caption, grey, say(phrases.WHAT_AN_END_MEANS))
            yield self.figures.save(self._maps.now(), "drought_now", caption)
        yield tables.now_table(results)

    def _history(self) -> Iterator[Block]:
        yield Heading(text=say("Past droughts"))
        if len(self.results.network_droughts):
            yield history.drought_table(self.results)
        yield self.figures.save(
            network_figures.heat_map_figure(self.results),
            "spi_heat_map",
            say(
                "SPI at each gauge, by region and from north to south. Brown is dry; grey is no "
                "data."
            ),
        )
        yield tables.record_table(self.results)

    def _levels(self) -> Iterator[Block]:
        results = self.results
        yield Heading(text=say("Design droughts"))
        meaning = say(
            "The 50-year level is passed once in 50 years on average, at any one place. SPI "
            "measures each place against its own climate, so a low level does not mean plenty of "
            "water."
        )
        yield Paragraph(text=sentences(meaning, say(phrases.WHAT_DESIGN_MEANS)))
        if results.record.paper:
            yield Paragraph(
                text=say(
                    "This run follows the convention of Chen, Hong and Chen: calendar blocks, one "
                    "gamma for all seasons, and one drought a year assumed. An ordinary dry season "
                    "then counts as a drought, and the levels are not those of the standard SPI."
                )
            )
        reach = say(
            "Each place takes the region of its nearest gauge. Levels are given up to {km:g} km "
            "from a gauge.",
            km=results.shapes.reach_km,
        )
        yield self.figures.save(self._maps.regions(), "regions", sentences(reach, say(_CLASSES)))
        yield tables.level_table(results, "magnitude")
        yield tables.level_table(results, "duration")
        yield tables.gauge_level_table(results)
        if len(results.point_return_levels):
            yield tables.point_level_table(results)

    def _trends(self) -> Iterator[Block]:
        if self.results.trends.empty:
            return
        yield Heading(text=say("Is it getting drier?"))
        if (self.results.trends["scope"] == "gauge").any():
            yield self.figures.save(self._maps.trends(), "trends", say(history.WHAT_A_TREND_IS))
        yield history.trend_table(self.results)

    def _data(self) -> Iterator[Block]:
        results = self.results
        yield Heading(text=say("Data coverage"))
        yield from self._finding("Basis")
        gauges = results.used if results.has_levels else results.gauges.query("has_low_rainfall")
        lengths = say(
            "The records of these {gauges} have a median of {years:.0f} years of valid months.",
            gauges=counted(len(gauges), "gauge"),
            years=gauges["valid_years"].median(),
        )
        if results.has_levels:
            yield self.figures.save(network_figures.coverage_figure(results), "coverage", lengths)
        else:
            yield Paragraph(text=lengths)
        if basis := dry_tables.dry_basis(results):
            yield Paragraph(text=basis)
        if len(left_out := results.gauges.query("status != 'used'").reset_index()):
            answers = {True: say("yes"), False: say("no")}
            reasons = {
                say("Gauge"): tables.gauge_names(results, left_out["station_id"]),
                say("Reason"): left_out["reason"].map(say_cell),
                say("Has dry totals"): left_out["has_low_rainfall"].map(answers),
            }
            caption = say("Gauges left out of the design droughts, and why")
            yield tables.listing(pd.DataFrame(reasons), caption, "stations.csv")

    def _regions(self) -> Iterator[Block]:
        if not self.results.som:
            return
        yield Heading(text=say("How the regions were formed"))
        caption = say(
            "The regions are the consensus of several self-organizing maps of place and climate. "
            "This is the map that agrees best with it, with the regions' borders. Neighbouring "
            "neurons hold similar gauges."
        )
        yield self.figures.save(
            network_figures.som_figure(self.results, self.results.som),
            "self_organizing_map",
            sentences(caption, *self._how_split()),
        )
        if len(moves := self.results.region_moves):
            table = {
                say("Gauge"): tables.gauge_names(self.results, moves["station_id"]),
                say("Action"): moves["action"].map(say_cell),
                say("From region"): moves["from_region"],
                say("To region"): moves["to_region"],
                say("Reason"): moves["reason"].map(say_cell),
            }
            caption = say("Gauges that changed region")
            yield tables.listing(pd.DataFrame(table), caption, "region_moves.csv")

    def _how_split(self) -> Iterator[str]:
        for count, width, _ in self.results.region_counts.query("chosen").itertuples(index=False):
            yield say(
                "Before any repair there were {regions}, with a mean silhouette width of "
                "{width:.2f}.",
                regions=counted(count, "region"),
                width=width,
            )
        if len(agreement := self.results.region_stability["adjusted_rand"]):
            yield say(
                "Other draws from these maps give an adjusted Rand index of {range}, where 1 is "
                "the same regions.",
                range=span(f"{agreement.min():.2f}", f"{agreement.max():.2f}"),
            )

    def _tests(self) -> Iterator[Block]:
        results = self.results
        yield Heading(text=say("Tests"))
        yield Paragraph(text=sentences(*results.region_differences["sentence"].map(say_cell)))
        yield tables.verdict_table(results)
        ratios = results.discordancy, results.growth_curves, results.ratio_diagram
        yield self.figures.save(
            frequency_figures.ratio_figure(results, *ratios),
            "l_moment_ratios",
            say(
                "L-moment ratio diagrams, coloured by region. A distribution suits a region whose "
                "diamond lies near its line."
            ),
        )

    def _curves(self) -> Iterator[Block]:
        results = self.results
        yield Heading(text=say("Growth curves"))
        for variable in VARIABLES:
            yield self.figures.save(
                frequency_figures.growth_figure(results, results.observed_droughts, variable),
                f"growth_curves_{variable}",
                say(
                    "Each region's design {variable} (solid), its own estimate (dashed) and the "
                    "90% band. Dots are the droughts of all its gauges, scaled to the region's "
                    "mean; the highest dots are often one drought, seen at several gauges.",
                    variable=say(variable),
                ),
            )
        yield tables.level_table(results, "intensity")
        yield tables.estimate_table(results)

    def _between_gauges(self) -> Iterator[Block]:
        yield Heading(text=say("Over the area, and between the gauges"))
        curves, period = self.results.severity_area_frequency, self.results.headline_period
        whole = curves[curves["scope"] == "study area"]
        if whole["severity"].notna().any():
            yield self.figures.save(
                frequency_figures.severity_area_figure(whole),
                "severity_area_frequency",
                say(
                    "Severity-area-frequency curves: the magnitude that a drought has built up at "
                    "one time, averaged over the worst-hit part of the area. They are fitted to "
                    "{years} years.",
                    years=whole["years"].iloc[0],
                ),
            )
            yield tables.severity_table(curves, period)
        yield tables.error_table(self.results.interpolation_error, period)
