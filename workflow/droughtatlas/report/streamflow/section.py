"""The report's section on one streamflow generator."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection, Table, Tone
from droughtatlas.report.streamflow import figures as draw
from droughtatlas.streamflow.findings import drought_verdict
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.model import Model
from droughtatlas.timesteps.year import STEP_ADJECTIVES, volume_unit
from droughtatlas.wording import listed

_FAMILIES = {
    "thomas_fiering": "Thomas-Fiering",
    "hec4": "HEC-4",
    "annual": "annual lag-one",
    "disaggregation": "disaggregation",
}
_DISTRIBUTIONS = {
    "chi_square": "chi-square",
    "log_pearson": "log-Pearson III",
    "weibull": "Weibull-Gumbel",
}
_TONES: dict[str, Tone] = {"kept": "good", "partly kept": "caution", "not kept": "bad"}
_CHECK_TONES: dict[str, Tone] = {"kept": "good", "too low": "bad", "too high": "bad"}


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
        """The review and the droughts of all sites, then the figures of `figure_sites`."""
        blocks: list[Block] = [Paragraph(text=self._introduction()), *self._review()]
        blocks += [Heading(text="Flow droughts"), *self._droughts()]
        for site in figure_sites:
            blocks += [Heading(text=f"Site {site}"), *self._site(site)]
        finding = f"Synthetic flows '{self.name}': {self._verdicts()} {self._long_droughts()}"
        return ReportSection(
            title=f"Streamflow: {self.name}",
            findings=[finding],
            synthetic=self.folder.synthetic,
            blocks=blocks,
        )

    @property
    def _has_record(self) -> bool:
        return "record" in self.tables

    @property
    def _target(self) -> str:
        return "Record" if self._has_record else "Published value"

    def _introduction(self) -> str:
        header, model = self.header, self.model
        basis = "published statistics"
        if self._has_record:
            record = self.tables["record"]
            basis = f"the record of {record['year'].min()} to {record['year'].max()}"
        text = (
            f"Synthetic {STEP_ADJECTIVES[header.step]} flows ({header.unit}) at "
            f"{listed(header.sites, 8)}: "
            f"{header.realizations:,} × {header.years:,} years of the {_FAMILIES[model.family]} "
            f"model ({_DISTRIBUTIONS.get(model.distribution, model.distribution)}"
            f"{', as published' if model.paper else ''}), fitted to {basis}."
        )
        if self._has_record and (modelled := (record["status"] == "modelled").mean()):
            text += (
                f" Of that record, {modelled:.0%} is modelled from the catchment's rain, and is "
                "marked so in record.csv."
            )
        if model.family == "disaggregation":
            text += (
                " Each realization has its own mean, spread and persistence, as far as the "
                "record leaves them in doubt."
            )
        elif self._has_record:
            text += " To size a reservoir, use 'model: disaggregation', which remembers dry years."
        if len(model.groups) > 1:
            text += " Each site is generated on its own, so do not add their flows together."
        if self._has_record and (filled := (record["status"] == "filled").sum()):
            text += f" In record.csv, {filled:,} missing values are filled and marked."
        return text

    def _verdicts(self) -> str:
        checks = self.tables["review_summary"][["kept", "too_low", "too_high"]].sum()
        if not checks.sum():
            return "too few years were generated to judge the model."
        return (
            f"the {self._target.lower()} lies in the ensemble's 90% range in "
            f"{checks['kept']:,} of {checks.sum():,} checks."
        )

    def _long_droughts(self) -> str:
        if not self._has_record:
            return "Without a record, its long droughts are unchecked."
        return f"The generator {drought_verdict(self.tables['review'])}"

    def _review(self) -> list[Block]:
        review, summary = self.tables["review"], self.tables["review_summary"]
        judged = summary[summary["verdict"] != "not judged"]
        text = (
            f"The ensemble was cut into {review['samples'].max():,} samples of "
            f"{review['sample_years'].iloc[0]} years. A statistic is kept if the "
            f"{self._target.lower()} lies between their 5th and 95th percentiles, and too high if "
            f"the samples lie above it. Here {self._verdicts()} {self._long_droughts()}"
        )
        blocks: list[Block] = [Heading(text="Review of the generator"), Paragraph(text=text)]
        if len(judged):
            table = _titled(judged, "kept", "too_low", "too_high", "verdict")
            table.insert(0, "Statistic", draw.statistic_names(judged))
            tones = [_TONES.get(verdict) for verdict in judged["verdict"]]
            blocks.append(Table.of(table, "Checks over all sites and periods", tones=tones))
        if len(self.header.sites) > 1 and review[["record", "ensemble"]].notna().all(axis=1).any():
            figure = draw.all_sites_review(review, self.header.unit, self._target)
            caption = "Every check at every site. Red points lie outside the ensemble's range."
            blocks.append(self.folder.save(figure, "review", caption))
        clips = _titled(
            self.tables["clipping"], "site", "share_of_flows", "volume_per_year", "share_of_volume"
        )
        caption = (
            f"Negative flows set to zero, and the volume added ({volume_unit(self.header.unit)})"
        )
        formats = {"Share of flows": ".2%", "Share of volume": ".3%", "Volume per year": ",.4g"}
        folded = len(clips) > 8 or not clips["Share of flows"].any()
        return [*blocks, Table.of(clips, caption, formats=formats, folded=folded)]

    def _droughts(self) -> list[Block]:
        text = (
            "A drought is a run of the standardized streamflow index (SSI) below 0. The index is "
            f"fitted to the {'record' if self._has_record else 'ensemble'}."
        )
        levels = self.tables["return_levels"]
        missed = levels[(levels["verdict"] == "understated") & (levels["variable"] == "magnitude")]
        if len(missed):
            text += (
                f" At {listed(missed['site'].unique())} the ensemble understates drought "
                "magnitudes: some of the record's levels are above those of 95% of its samples."
            )
        blocks: list[Block] = [Paragraph(text=part) for part in (text, *self.remarks)]
        sources = ["ensemble", "record"] if self._has_record else ["ensemble"]
        for variable, rows in levels.groupby("variable", sort=False):
            long = rows.melt(["site", "return_period_years"], sources, "source")
            table = long.pivot(
                index=["site", "source"], columns="return_period_years", values="value"
            )
            table = table.loc[rows["site"].unique()].rename(columns="{:g} years".format)
            caption = f"Return levels of {variable} ({rows['unit'].iloc[0]})"
            folded = variable != "magnitude" or len(table) > 16
            blocks.append(
                Table.of(table.reset_index().rename(columns=str.capitalize), caption, folded=folded)
            )
        return blocks

    def _site(self, site: str) -> list[Block]:
        of = {
            key: table[table["site"] == site]
            for key, table in self.tables.items()
            if "site" in table
        }
        prefix = f"site-{self.header.sites.index(site) + 1}"
        figure = draw.site_review(of["review"], self.header.unit, self._target)
        caption = f"{site}: the {self._target.lower()} in the range of the synthetic samples."
        blocks: list[Block] = [self.folder.save(figure, f"{prefix}-review", caption)]
        if self._has_record:
            blocks.append(_extremes(of["review"], self.header))
        if len(of["ssi"]):
            index = of["ssi"][of["ssi"]["source"] == of["ssi"]["source"].iloc[0]]
            source = "the record" if self._has_record else "synthetic realization 1"
            figure = draw.flow_droughts(index, of["return_levels"], source, of.get("record"))
            blocks.append(self.folder.save(figure, f"{prefix}-droughts", f"{site}: flow droughts."))
        if len(volumes := of["volumes"]):
            caption = (
                f"{site}: N-year volumes by three methods fitted to the {volumes['basis'].iloc[0]}."
            )
            blocks.append(
                self.folder.save(draw.volume_curves(volumes), f"{prefix}-volumes", caption)
            )
            blocks.append(_dry_volumes(volumes))
        if self._has_record:
            figure = draw.record_diagnostics(
                of["correlogram"], of["spectrum"], self.model.basis.step
            )
            caption = f"{site}: persistence and cycles in the record."
            blocks.append(self.folder.save(figure, f"{prefix}-diagnostics", caption))
            blocks += _fits(of["harmonics"], of["fits"])
        return blocks


def _extremes(review: pd.DataFrame, header: Header) -> Table:
    rows = review[review["period"].isna() & review["exceedance_percent"].isna()]
    table = _titled(rows, "record", "ensemble", "lower", "upper", "verdict")
    table.insert(0, "Statistic", draw.statistic_names(rows))
    caption = (
        f"Extremes and persistence (flows in {header.unit}, volumes in {volume_unit(header.unit)})"
    )
    return Table.of(
        table, caption, tones=[_CHECK_TONES.get(v) for v in rows["verdict"]], folded=True
    )


def _dry_volumes(volumes: pd.DataFrame) -> Table:
    dry = volumes[volumes["probability"].isin([0.01, 0.02, 0.05, 0.1, 0.2, 0.5])]
    table = dry.pivot(index=["years", "method"], columns="probability", values="volume")
    table = table.rename(columns="{:.0%}".format, index=draw.METHODS).reset_index()
    caption = f"N-year totals ({volumes['unit'].iloc[0]}) by the chance of getting less"
    return Table.of(table.rename(columns=str.capitalize), caption, folded=True)


def _fits(harmonics: pd.DataFrame, fits: pd.DataFrame) -> list[Table]:
    cycles = _titled(harmonics, "harmonic", "period_years", "amplitude", "variance_share")
    models = _titled(fits, "model", "c1", "c2", "c3", "residual_variance", "aic", "whiteness_p")
    models = models.rename(columns={"Aic": "AIC", "Whiteness p": "Ljung-Box p"}).sort_values("AIC")
    return [
        Table.of(cycles, "Harmonics of the record", formats={"Variance share": ".1%"}, folded=True),
        Table.of(models, "Fits to the standardized record, best first", folded=True),
    ]


def _titled(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table[list(columns)].rename(columns=lambda name: name.replace("_", " ").capitalize())
