"""The figures that differ between two runs: levels, dry totals, areas' and reservoirs'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.language import phrase, say, say_count
from droughtatlas.study.stage import Tables
from droughtatlas.wording import counted, listed

NOTABLE_MOVE = 0.05

_LEVELS, _DRY_TOTALS = phrase("the SPI return levels"), phrase("the gauges' dry totals")
_AREAS, _RESERVOIRS = phrase("the areas' figures"), phrase("the reservoirs' figures")
_LEVEL = "{return_period_years:g}-year {variable}"
_DRY_TOTAL = "{return_period_years:g}-year total of {months} months to month {end_month}"
_OF_LEVEL = ("variable", "return_period_years")
_OF_TOTAL = ("months", "end_month", "return_period_years")
_CASE = ("basis", "rule", "demand", "yield", "secondary", "capacity", "reliability")
_LEAST_MOVES = {"estimate_mm": 1, "mean_mm": 1, "shortage_index": 0.01}
"""A figure that is next to nothing moves by a large share at any touch."""


@dataclass(frozen=True)
class _Figures:
    """A column of a table. `subject` describes one of its rows, from the columns `key`."""

    group: str
    change: str
    table: str
    key: tuple[str, ...]
    column: str
    subject: str


_OF_RAIN = (
    *(
        _Figures(_LEVELS, f"{column} moved", table, (place, *_OF_LEVEL), column, _LEVEL)
        for table, place in (("return_levels", "region"), ("station_return_levels", "station_id"))
        for column in ("design", "estimate")
    ),
    _Figures(
        *(_DRY_TOTALS, "dry total moved", "low_rainfall"),
        *(("station_id", *_OF_TOTAL), "estimate_mm", _DRY_TOTAL),
    ),
    _Figures(_AREAS, "area figure moved", "areas", ("layer", "area"), "mean_mm", "annual mean"),
    _Figures(
        *(_AREAS, "area figure moved", "area_low_rainfall"),
        *(("layer", "area", *_OF_TOTAL), "estimate_mm", _DRY_TOTAL),
    ),
)


def moved_figures(before: Tables, after: Tables) -> tuple[list[pd.DataFrame], list[str]]:
    """Rows for the figures that moved by over `NOTABLE_MOVE`, and sentences on all figures.

    A figure that only one of the runs could give has moved too. The sentences call no group of
    figures steady that was not compared.
    """
    parts, missed = [], {}
    compared: dict[str, int] = {}
    for figures in (*_OF_RAIN, *_of_reservoirs(after)):
        old, new = before.get(figures.table), after.get(figures.table)
        if new is None or new.empty:
            continue
        # An early release kept fewer tables, with fewer columns.
        if old is None or not {*figures.key, figures.column} <= set(old):
            missed[figures.group] = True
        elif len(old) and len(both := _side_by_side(old, new, figures)):
            parts.append(moved := _moved(both, figures))
            compared[figures.group] = compared.get(figures.group, 0) + len(moved)
    said = []
    if parts and len(moves := pd.concat(parts)):
        counts = [_count(str(change), rows) for change, rows in moves.groupby("change", sort=False)]
        said.append(say("Moved by over 5%: {figures}.", figures=listed(counts)))
    if steady := [say(group) for group, n in compared.items() if not n and group not in missed]:
        said.append(say("Nothing moved by over 5% in {figures}.", figures=listed(steady)))
    if missed:
        text = phrase("The run before did not keep all of {figures} to compare with.")
        said.append(say(text, figures=listed(map(say, missed))))
    return parts, said


def _of_reservoirs(tables: Tables) -> Iterator[_Figures]:
    for name, table in tables.items():
        folder, _, kind = name.rpartition("/")
        if not folder:
            continue
        key = tuple(column for column in _CASE if column in table)
        case = ", ".join(f"{column} {{{column}}}" for column in key)
        for column in table.columns.intersection(["design", "at_shortage_index", "shortage_index"]):
            subject = f"{column} in {kind}.csv at {case}"
            yield _Figures(_RESERVOIRS, "reservoir figure moved", name, key, column, subject)


def _side_by_side(old: pd.DataFrame, new: pd.DataFrame, figures: _Figures) -> pd.DataFrame:
    sides = []
    for side, table in (("before", old), ("after", new)):
        own = table[list(figures.key)].assign(**{side: table[figures.column].astype(float)})
        if "basis" in own:  # its words give the record's length, which grows
            own["basis"] = pd.factorize(own["basis"])[0] + 1
        sides.append(own)
    return sides[0].merge(sides[1])


def _moved(both: pd.DataFrame, figures: _Figures) -> pd.DataFrame:
    old, new = both["before"], both["after"]
    is_steady = np.isclose(new, old, rtol=NOTABLE_MOVE, atol=0, equal_nan=True)
    moved = both[~(is_steady | ((new - old).abs() < _LEAST_MOVES.get(figures.column, 0)))]
    subjects = [figures.subject.format(**row) for row in moved.to_dict("records")]
    moved = moved.assign(change=figures.change, subject=subjects)
    if figures.group == _RESERVOIRS:
        return moved.assign(reservoir=figures.table.split("/")[1])
    return moved


def _count(change: str, rows: pd.DataFrame) -> str:
    n = len(rows)
    count = {
        "design moved": counted(n, "design level"),
        "estimate moved": counted(n, "estimate"),
        "dry total moved": counted(n, "dry total"),
        "area figure moved": say_count("{n:,} figure of an area", "{n:,} figures of areas", n),
        "reservoir figure moved": say_count(
            "{n:,} figure of a reservoir", "{n:,} figures of reservoirs", n
        ),
    }[change]
    shares = (rows["after"] / rows["before"] - 1).abs()
    largest = shares[np.isfinite(shares)].max()
    if np.isnan(largest):
        return count
    return say("{count} (by up to {share:.0%})", count=count, share=largest)
