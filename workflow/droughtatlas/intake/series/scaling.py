"""Which unit a reading is in, where the file and the config may each say something."""

from collections.abc import Sequence

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.cells.values import UNITS, Quantity
from droughtatlas.intake.series.readings import Block, Readings, on_common_sites
from droughtatlas.language import say
from droughtatlas.timesteps.dates import Step
from droughtatlas.units import DEPTH_IN_MM, RAIN_RATE_IN_MM_PER_DAY

WETTEST_CLIMATE_MM = 12_000
"""About the mean annual rain of the wettest places on earth."""
_STATED_RATES = {f"{unit}/day": mm for unit, mm in DEPTH_IN_MM.items()} | RAIN_RATE_IN_MM_PER_DAY


def unit_and_scale(
    stated: str | None, quantity: Quantity, layout: FileFormat, step: Step
) -> tuple[str | None, float]:
    """The unit of a column whose file states `stated`, and the factor that brings it there."""
    known, given = UNITS[quantity], layout.unit
    choose = f"Set 'format.unit' to one of {', '.join(known)}."
    if given and given not in known:
        raise InputError(f"'{given}' is no unit of {quantity}.", choose)
    if quantity == "storm" and stated in known:
        return stated, 1.0  # one key cannot speak for both the rain and the flow of a storm
    if given:
        return given, layout.scale or 1.0
    if layout.scale and quantity == "rain":
        return "mm", layout.scale
    if layout.scale:
        raise InputError("'format.scale' is set, but not the unit that it leads to.", choose)
    if (quantity, stated, step) == ("flow", "mm", "day"):
        return "mm/day", 1.0
    if stated and stated not in known:
        if "mm/day" in known and stated in _STATED_RATES and stated.endswith("/day"):
            return "mm/day", _STATED_RATES[stated]
        raise InputError(
            f"The unit is given as '{stated}', which cannot be used for {quantity}.",
            f"{choose} If it is none of these, also set 'format.scale' to the factor that turns "
            "a reading into the unit that you chose.",
        )
    return stated, 1.0


def overruled_units(block: Block, quantity: Quantity, layout: FileFormat) -> list[str]:
    """A remark for each unit that the file states and `format.unit` replaces by another.

    A rate of rain is not taken for a depth on the word of that key alone, since "mm" is a
    natural answer to "mm/day", and would make a month 30 times too dry. Only readings that are
    too large for a rate show that the file is wrong.
    """
    given = layout.unit
    if not given or layout.scale or quantity == "storm":
        return []
    remarks = []
    for stated in block.stated_units:
        is_a_guess = stated.endswith("?")
        if stated == given or is_a_guess or _are_alike(stated, given, block):
            continue
        if quantity == "rain" and given in DEPTH_IN_MM and _may_be_rates(block, stated):
            is_known = stated in UNITS["rain"]
            remedy = f"Set 'format.unit' to {stated}." if is_known else "Remove 'format.unit'."
            raise InputError(
                f"It states a rate, {stated}, for each {block.spacing}, but 'format.unit' says "
                f"that the readings are totals in {given}.",
                f"{remedy} If the file is wrong about its own unit, "
                "set 'format.scale' to 1 instead.",
                file=block.file,
            )
        remarks.append(
            say(
                "the unit is stated as {stated}, but is read as {given}, as configured.",
                stated=stated,
                given=given,
            )
        )
    return remarks


def _may_be_rates(block: Block, stated: str) -> bool:
    if stated not in _STATED_RATES:
        return False
    _, time, value, _, _ = block.readings.take(block.readings.value >= 0)
    # A single wet season may be wetter than any climate.
    if not len(time) or np.ptp(time) < np.timedelta64(330, "D"):
        return True
    return bool(365 * value.mean() * _STATED_RATES[stated] < WETTEST_CLIMATE_MM)


def _are_alike(one: str, other: str, block: Block) -> bool:
    """Such as mm and mm/day for daily readings."""
    days = block.spacing.days_covered(block.readings.time[:1]).sum()
    in_mm = DEPTH_IN_MM | {unit: size * days for unit, size in _STATED_RATES.items()}
    return bool(np.isclose(in_mm.get(one, np.nan), in_mm.get(other, np.nan)))


def depths_in_mm(blocks: Sequence[Block], sites: Sequence[str]) -> list[Readings]:
    """Each block's rain as depths in mm, with `site` a position in `sites`."""
    parts = on_common_sites(blocks, sites, DEPTH_IN_MM | RAIN_RATE_IN_MM_PER_DAY)
    for position, (block, part) in enumerate(zip(blocks, parts, strict=True)):
        is_rate = np.array([unit in RAIN_RATE_IN_MM_PER_DAY for unit in block.units])
        if is_rate.any():
            days = np.where(is_rate[block.readings.site], block.spacing.days_covered(part.time), 1)
            parts[position] = part._replace(value=np.round(part.value * days, 9))
    return parts
