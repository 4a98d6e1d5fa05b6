"""What every section of the config shares: strictness, and paths relative to the config file."""

import difflib
import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    model_validator,
)


class Section(BaseModel):
    """A group of settings. A docstring under a field is its entry in `droughtatlas keys`."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None:
            return {}
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                close = difflib.get_close_matches(str(key).lower(), known, n=1)
                hint = f"Did you mean '{close[0]}'?" if close else f"Use {', '.join(known)}."
                raise ValueError(f"'{key}' is not a key here. {hint}")
        return given


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder")
    return Path(os.path.normpath(folder / path.expanduser())) if folder else path


def paths_in(settings: Any) -> list[Path]:
    """Every path in a section, or in lists and mappings of sections."""
    return found_in(settings, Path)


def found_in(settings: Any, kind: type) -> list[Any]:
    """Every value of this kind in a section, or in lists and mappings of sections."""
    if isinstance(settings, kind):
        return [settings]
    if isinstance(settings, BaseModel):
        settings = vars(settings)
    if isinstance(settings, dict):
        settings = list(settings.values())
    parts = settings if isinstance(settings, list | tuple) else ()
    return [value for part in parts for value in found_in(part, kind)]


def as_list(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError(f"The first year is after the last. Write [{years[1]}, {years[0]}].")
    return years


def _ascending(values: list[float]) -> list[float]:
    return sorted(set(values))


ConfigPath = Annotated[Path, AfterValidator(_beside_config)]
Sources = Annotated[list[ConfigPath], BeforeValidator(as_list), Field(min_length=1)]
"""A file, a folder, a glob, or a list of them."""
YearRange = Annotated[tuple[int, int], AfterValidator(_in_order)]
ASCENDING_LIST = (
    BeforeValidator(as_list),
    Field(min_length=1, max_length=30),
    AfterValidator(_ascending),
)
"""Annotations for one number or several, which are then sorted."""
ReturnPeriods = Annotated[list[Annotated[float, Field(gt=0, le=10_000)]], *ASCENDING_LIST]
Name = Annotated[str, StringConstraints(pattern=r"^\w([\w .-]{0,62}\w)?$")]
"""The user's name for a generator, storm or reservoir. It becomes a folder name."""
