"""Settings of the temperature records, and of the evaporation that follows from them."""

from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from droughtatlas.config.base import Section, Sources, as_list
from droughtatlas.config.file_format import FileFormat, Texts

Kind = Literal["mean", "maximum", "minimum"]
TemperatureCheck = Literal["outlier", "stuck"]


class Selection(Section):
    """Where one kind of temperature stands, if neither its header nor its file's name says so."""

    records: Sources | None = None
    """Its own files. Without them, `temperature.records`."""
    column: str | None = None
    """Its header. In NetCDF, the variable."""
    where: dict[str, Texts] = {}
    """Its rows, as in `{element: TMAX}`."""
    sheet: str | None = None
    """Its worksheet."""


class Temperature(Section):
    """Air temperatures at stations of `rainfall.stations`. They give evaporation and SPEI."""

    records: Sources | None = None
    """Files, daily to monthly, of the mean or of the daily maximum and minimum, in C, F or K."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How the files are written. Here a month may lack 5 days, unless `max_missing_days` is set."""
    mean: Selection | None = None
    maximum: Selection | None = None
    minimum: Selection | None = None
    remove: Annotated[list[TemperatureCheck], BeforeValidator(as_list)] = []
    """The checks whose suspect months count as missing. Without it they are only flagged."""
    method: Literal["auto", "hargreaves", "thornthwaite"] = "auto"
    """The formula for evaporation. `auto` takes Hargreaves where there are maxima and minima."""
    max_distance_km: float = Field(default=200, gt=0)
    """A place borrows from the thermometers within this distance."""
    lapse_c_per_km: float | None = Field(default=None, ge=0, le=10)
    """The cooling with height. Without it 6.5, corrected by thermometers at different heights."""
    synthetic: bool = False
    """Label the results as made from invented data. Those from synthetic gauges always are."""

    @property
    def selections(self) -> dict[Kind, Selection]:
        """Those of `mean`, `maximum` and `minimum` that are given."""
        return {kind: given for kind in get_args(Kind) if (given := getattr(self, kind))}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        have_files = [selection.records for selection in self.selections.values()]
        if not self.records and not (have_files and all(have_files)):
            raise ValueError("The key 'records' is missing. Give the path of the temperatures.")
        if self.format.remove:
            raise ValueError("'format.remove' is for flows. Use 'temperature.remove'.")
        if self.format.trace or self.format.cumulative:
            raise ValueError("'format.trace' and 'format.cumulative' are for rain. Remove them.")
        return self
