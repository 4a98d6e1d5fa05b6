"""The report's section on one streamflow generator."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from droughtatlas.language import phrase, say
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Answer, Block, Heading, Paragraph, ReportSection
from droughtatlas.report.streamflow import figures as draw
from droughtatlas.report.streamflow import tables as tabulate
from droughtatlas.streamflow.findings import drought_verdict
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.review import drought_checks, understates
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.wording import counted, listed, sentences

_FLOWS = {
    "day": phrase("{years:,} years of synthetic daily flow were made for {sites}."),
    "dekad": phrase("{years:,} years of synthetic ten-day flow were made for {sites}."),
    "month": phrase("{years:,} years of synthetic monthly flow were made for {sites}."),
    "year": phrase("{years:,} years of synthetic annual flow were made for {sites}."),
}
_FAMILIES = {
    "thomas_fiering": phrase("Thomas-Fiering"),
    "hec4": phrase("HEC-4"),
    "annual": phrase("annual lag-one"),
    "disaggregation": phrase("disaggregation"),
}
_DISTRIBUTIONS = {
    "gamma": phrase("gamma"),
    "normal": phrase("normal distribution"),
    "lognormal": phrase("lognormal"),
    "chi_square": phrase("chi-square"),
    "log_pearson": phrase("log-Pearson III"),
    "weibull": phrase("Weibull-Gumbel"),
}


@dataclass(frozen=True)
class StreamflowReport:
    """`tables` are the stage's result tables, by the stems of their files."""

    name: str
    model: Model
    header: Header
    tables: dict[str, pd.DataFrame]
    remarks: Sequence[str]
    folder: FigureFolder

    def section(self, figure_sites: Sequence[str]) -> ReportSection:
        """The droughts of all sites and their review, with the figures of `figure_sites`."""
        details: list[Block] = [Paragraph(text=self._introduction()), *self._review()]
        details += [Heading(text=say("Flow droughts"))]
        details += [Paragraph(text=text) for text in (self._what_a_drought_is(), *self.remarks)]
        details += tabulate.return_levels(self.tables["return_levels"], self._has_record)
        for site in figure_sites:
            details += [Heading(text=say("Site {site}", site=site)), *self._site_droughts(site)]
            details += self._site_details(site)
        return ReportSection(
            title=say("Streamflow: {name}", name=self.name),
            synthetic=self.folder.synthetic,
            answers=[Answer(topic=say("Synthetic flows"), text=self._answer())],
            details=details,
        )

    @property
    def _has_record(self) -> bool:
        return "record" in self.tables

    def _answer(self) -> str:
        header, review = self.header, self.tables["review"]
        years = header.realizations * header.years
        made = say(_FLOWS[header.step], years=years, sites=counted(len(header.sites), "site"))
        if not self._has_record:
            verdict = say("Without a record, their long droughts are unchecked.")
        elif drought_checks(review).empty:
            verdict = say("They are too few to check their long droughts against the record's.")
        elif understates(review):
            verdict = say(
                "Their long droughts are milder than the record's, so a reservoir that is sized "
                "on them alone may be too small."
            )
        else:
            verdict = say("Their long droughts reach those of the record.")
        return sentences(made, verdict, self._modelled())

    def _modelled(self) -> str:
        if self._has_record and (share := (self.tables["record"]["status"] == "modelled").mean()):
            return say("Of the record, {share:.0%} is modelled from rain.", share=share)
        return ""

    def _introduction(self) -> str:
        header, model = self.header, self.model
        parts = [
            say(
                "The ensemble has {realizations:,} × {years:,} years of flow in {unit} at {sites}. "
                "The model is {model} ({distribution}).",
                realizations=header.realizations,
                years=header.years,
                unit=header.unit,
                sites=listed(header.sites, 8),
                model=say(_FAMILIES[model.family]),
                distribution=say(_DISTRIBUTIONS[model.distribution]),
            ),
            say("It follows the published recipe.") if model.paper else "",
            *self._basis(),
        ]
        if model.family == "disaggregation":
            parts.append(
                say(
                    "Each realization has its own mean, spread and persistence, as far as the "
                    "record leaves them in doubt."
                )
            )
        elif self._has_record:
            parts.append(
                say("To size a reservoir, use 'model: disaggregation', which remembers dry years.")
            )
        if len(model.groups) > 1:
            parts.append(
                say("Each site is generated on its own, so do not add their flows together.")
            )
        return sentences(*parts)

    def _basis(self) -> list[str]:
        if not self._has_record:
            return [say("It is fitted to published statistics.")]
        record = self.tables["record"]
        first, last = record["year"].min(), record["year"].max()
        parts = [say("It is fitted to the record of {first} to {last}.", first=first, last=last)]
        if filled := (record["status"] == "filled").sum():
            parts.append(
                say("In record.csv, {n:,} missing values are filled and marked.", n=filled)
            )
        return [*parts, self._modelled()]

    def _verdicts(self) -> str:
        checks = self.tables["review_summary"][["kept", "too_low", "too_high"]].sum()
        if not checks.sum():
            return say("Too few years were generated to judge the model.")
        return say(
            "Of {checks:,} checks, {kept:,} are kept.", checks=checks.sum(), kept=checks["kept"]
        )

    def _review(self) -> list[Block]:
        review, unit = self.tables["review"], self.header.unit
        text = sentences(
            say(
                "The ensemble was cut into {samples:,} samples of {years} years. A statistic is "
                "kept if the record's or the published value lies between their 5th and 95th "
                "percentiles, and too high if the samples lie above it.",
                samples=review["samples"].max(),
                years=review["sample_years"].iloc[0],
            ),
            self._verdicts(),
            drought_verdict(review, self.name) if self._has_record else "",
        )
        blocks: list[Block] = [Heading(text=say("Review of the generator")), Paragraph(text=text)]
        blocks += tabulate.checks(self.tables["review_summary"])
        if len(self.header.sites) > 1 and review[["record", "ensemble"]].notna().all(axis=1).any():
            figure = draw.all_sites_review(review, unit, self._has_record)
            caption = say("Every check at every site. Red points lie outside the ensemble's range.")
            blocks.append(self.folder.save(figure, "review", caption))
        return [*blocks, tabulate.clipping(self.tables["clipping"], volume_unit(unit))]

    def _what_a_drought_is(self) -> str:
        levels = self.tables["return_levels"]
        missed = levels[(levels["verdict"] == "understated") & (levels["variable"] == "magnitude")]
        understated = say(
            "At {sites} the ensemble understates drought magnitudes: some of the record's levels "
            "are above those of 95% of its samples.",
            sites=listed(missed["site"].unique()),
        )
        return sentences(
            say("A drought is a run of the standardized streamflow index (SSI) below 0."),
            say("The index is fitted to the record.")
            if self._has_record
            else say("The index is fitted to the ensemble."),
            understated if len(missed) else "",
        )

    def _of(self, site: str) -> dict[str, pd.DataFrame]:
        return {
            key: rows[rows["site"] == site] for key, rows in self.tables.items() if "site" in rows
        }

    def _save(self, figure: Figure, site: str, topic: str, caption: str) -> Block:
        name = f"site-{self.header.sites.index(site) + 1}-{topic}"
        return self.folder.save(figure, name, say(caption, site=site))

    def _site_droughts(self, site: str) -> list[Block]:
        of = self._of(site)
        if of["ssi"].empty:
            return []
        index = of["ssi"][of["ssi"]["source"] == of["ssi"]["source"].iloc[0]]
        figure = draw.flow_droughts(index, of["return_levels"], of.get("record"))
        return [self._save(figure, site, "droughts", phrase("{site}: flow droughts."))]

    def _site_details(self, site: str) -> list[Block]:
        of, unit = self._of(site), self.header.unit
        figure = draw.site_review(of["review"], unit, self._has_record)
        caption = (
            phrase("{site}: the record in the range of the synthetic samples.")
            if self._has_record
            else phrase("{site}: the published values in the range of the synthetic samples.")
        )
        blocks = [self._save(figure, site, "review", caption)]
        if self._has_record:
            blocks.append(tabulate.extremes(of["review"], unit))
        if len(volumes := of["volumes"]):
            caption = (
                phrase("{site}: N-year volumes by three methods fitted to the record.")
                if volumes["basis"].iloc[0] == "record"
                else phrase("{site}: N-year volumes by three methods fitted to the ensemble.")
            )
            blocks.append(self._save(draw.volume_curves(volumes), site, "volumes", caption))
            blocks.append(tabulate.dry_volumes(volumes))
        if self._has_record:
            step = self.model.basis.step
            figure = draw.record_diagnostics(of["correlogram"], of["spectrum"], step)
            caption = phrase("{site}: persistence and cycles in the record.")
            blocks.append(self._save(figure, site, "diagnostics", caption))
            blocks += tabulate.fits(of["harmonics"], of["fits"])
        return blocks
