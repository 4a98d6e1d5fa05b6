"""Remarks on single files, gathered so that thousands of like files give one notice."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.readings import Block
from droughtatlas.intake.scaling import overruled_units
from droughtatlas.intake.values import Quantity, likely_codes
from droughtatlas.notices import prefixed
from droughtatlas.timesteps.dates import has_successive_days
from droughtatlas.timesteps.spacing import DAILY, spacing_in_words
from droughtatlas.wording import counted, listed

_MOST_REMARKS = 8


def notices_on(blocks: list[Block], quantity: Quantity, layout: FileFormat) -> list[str]:
    """The remarks on all the files, with each kind of remark said once."""
    kinds: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for block in blocks:
        remarks = [*overruled_units(block, quantity, layout), *block.notices]
        if quantity == "rain":
            remarks += _about_codes(block)
        if block.step_from_dates and (gap := regular_gap([block])):
            words = spacing_in_words(gap, "day")
            remarks.append(f"the dates are {words}, and the days between them count as missing.")
        for remark in remarks:
            kinds[re.sub(r"\d+", "", remark)].append((block.file.name, remark))
    notices = []
    for (name, remark), *others in kinds.values():
        more = f" (and much the same in {counted(len(others), 'more table')})" if others else ""
        notices += prefixed(f"In {name}{more}, ", [remark])
    if (further := len(notices) - _MOST_REMARKS) > 1:
        notices[_MOST_REMARKS:] = [f"There are {further:,} more remarks on the {quantity} files."]
    return notices


def _about_codes(block: Block) -> list[str]:
    # In tenths or hundredths, and over a month, 999 is an ordinary depth.
    is_small = block.step != "day" or {"0.1mm", "0.01in"} & {*block.units}
    codes = likely_codes(block.readings.value, least=8000 if is_small else 800)
    if not codes:
        return []
    return [f"{listed(codes)} is read as rain; if it is a code, list it under 'format.missing'."]


def regular_gap(blocks: Sequence[Block]) -> int | None:
    """The days between readings that were taken for daily, if nearly all are further apart."""
    daily = [b.readings.time for b in blocks if b.spacing == DAILY]
    if not daily or (len(daily) == 1 and has_successive_days(daily[0][:3])):
        return None
    gaps = np.diff(np.unique(np.concatenate(daily))).astype(int)
    if len(gaps) < 3:
        return None
    usual = int(np.median(gaps))
    return usual if usual > 1 and (np.abs(gaps - usual) <= usual / 5).mean() > 0.8 else None
