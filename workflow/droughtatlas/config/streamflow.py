"""Settings of one entry under ``streamflow``."""

from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from droughtatlas.config.base import ConfigPath, Section, Sources, as_list
from droughtatlas.config.catchments import FromCatchment
from droughtatlas.config.file_format import FileFormat, Texts
from droughtatlas.units import FlowUnit

Family = Literal["thomas_fiering", "hec4", "annual", "disaggregation"]
Distribution = Literal["gamma", "normal", "lognormal", "chi_square", "log_pearson", "weibull"]
Form = Literal["standard", "paper"]

JOINT_FAMILIES = ("hec4", "disaggregation")
"""The models that generate all sites together. They need a record."""

_DISTRIBUTIONS = {
    "thomas_fiering": ("gamma", "normal", "lognormal"),
    "hec4": ("log_pearson",),
    "disaggregation": ("log_pearson",),
}
_MOST_YEARS = 1_000_000


class _Source(Section):
    records: Sources | FromCatchment | None = None
    """Observed flows, daily to annual: a file, folder, glob or list, or `{catchment: NAME}`.
    Give this or `statistics`."""
    statistics: ConfigPath | None = None
    """Published statistics: `site, month, mean, sd, lag1, skew`, without `month` if annual."""
    format: FileFormat = Field(default_factory=FileFormat)


class ModelChoice(Section):
    """Which generator is fitted, and to which sites."""

    unit: FlowUnit | None = None
    """The unit of the flows, and of the results. Without it, what the file states, or m3/s."""
    sites: Texts = []
    """The sites to use, in this order. Without it, all."""
    model: Family | None = None
    """For storage, use `disaggregation` wherever there is a record. Without it: `annual` for
    annual input, `hec4` for several records, else `thomas_fiering`."""
    distribution: Distribution | None = None
    """`gamma` unless set. `thomas_fiering` also takes `normal` and `lognormal`, `annual` takes
    all, and `hec4` and `disaggregation` are always `log_pearson`."""
    step: Literal["month", "dekad", "day"] = "month"
    """The step of all models but `annual`: months, 36 ten-day periods, or the daily model,
    which spreads each generated month over its days."""
    form: Form = "standard"
    """`paper` follows the published recipe, with its errors."""
    year_start: int = Field(default=1, ge=1, le=12)
    """The month in which the years of `annual` start, if they are summed from a finer record."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model == "annual" and self.step != "month":
            raise ValueError("'model: annual' has no step. Remove it, or use 'thomas_fiering'.")
        if self.model != "annual" and self.year_start != 1:
            raise ValueError("'year_start' needs 'model: annual'; other years start in January.")
        if self.model == "disaggregation" and self.form == "paper":
            raise ValueError("'model: disaggregation' has no published form. Remove 'form'.")
        allowed = _DISTRIBUTIONS.get(self.model or "")
        if allowed and self.distribution not in (None, *allowed):
            suits = "annual" if self.model == "thomas_fiering" else "thomas_fiering' or 'annual"
            raise ValueError(
                f"'{self.model}' has no distribution '{self.distribution}'. "
                f"Use {', '.join(allowed)}, or the model '{suits}'."
            )
        return self


class Generator(ModelChoice, _Source):
    """What a generator is fitted to, and which one it is."""

    @property
    def catchment(self) -> str | None:
        """The catchment whose flow is the record, if there is one."""
        return self.records.catchment if isinstance(self.records, FromCatchment) else None

    @model_validator(mode="after")
    def _catchment_suits(self) -> Self:
        if self.catchment and (keys := self.model_fields_set & {"unit", "format"}):
            raise ValueError(
                f"'{min(keys)}' describes a file, but a catchment's flow is always in m3/s. "
                "Give it under 'catchments'."
            )
        if self.catchment and self.step == "day":
            raise ValueError("A catchment's flow is monthly. Use 'step: month' or 'step: dekad'.")
        return self

    @model_validator(mode="after")
    def _source_suits(self) -> Self:
        if (self.records is None) == (self.statistics is None):
            raise ValueError("Give either 'records' (observed flows) or 'statistics', not both.")
        if self.format.unit not in (None, *get_args(FlowUnit)):
            raise ValueError(f"'{self.format.unit}' is a unit of rain. Give a unit of flow.")
        if self.statistics and (self.model in JOINT_FAMILIES or self.step == "day"):
            raise ValueError(
                "'model: disaggregation', 'model: hec4' and 'step: day' need 'records'. "
                "With 'statistics', use 'model: thomas_fiering' by month."
            )
        return self


class EnsembleSize(Section):
    """How much is generated."""

    years: int = Field(default=100, ge=1, le=100_000)
    """Years in each realization."""
    realizations: int = Field(default=100, ge=1, le=100_000)
    """Independent sequences. Asking for more leaves the earlier ones unchanged."""

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.years * self.realizations > _MOST_YEARS:
            raise ValueError(f"'years' times 'realizations' is over {_MOST_YEARS:,}. Lower one.")
        return self


class Streamflow(EnsembleSize, Generator):
    """A generator of synthetic flows, with its review and its flow droughts."""

    index_scale: int | None = Field(default=None, ge=1, le=120)
    """Months of flow in each value of the streamflow index. Without it, `drought.scale`.
    An annual model's index is always of single years."""
    volume_years: Annotated[
        list[Annotated[int, Field(ge=1, le=50)]],
        BeforeValidator(as_list),
        Field(min_length=1, max_length=6),
    ] = [1, 3, 6, 10]
    """The N of the N-year volume tables."""
    figure_sites: Texts = []
    """Sites that get figures of their own. Without it, the first; the tables hold all."""

    @model_validator(mode="after")
    def _affordable(self) -> Self:
        if self.step == "day" and self.years > 2000:
            raise ValueError("'step: day' takes up to 2,000 years. Use more realizations instead.")
        return self
