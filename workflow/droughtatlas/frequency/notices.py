"""The warnings that the test tables call for."""

import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.discordancy import MIN_SITES
from droughtatlas.frequency.verdicts import SIGNIFICANCE, Z_LIMIT
from droughtatlas.notices import Note
from droughtatlas.wording import counted, listed, named


def frequency_notices(
    tests: pd.DataFrame, discordancy: pd.DataFrame, gauge_levels: pd.DataFrame, asked: str
) -> list[str]:
    """The warnings and notes for the three result tables. `asked` is the config's distribution."""
    heterogeneous = tests["verdict"] == "heterogeneous"
    z = tests.apply(lambda row: row.get(f"z_{row['distribution']}", 0.0), axis=1)
    is_flexible = ~tests["distribution"].isin(CANDIDATES)
    none_passes = tests[[f"z_{name}" for name in CANDIDATES]].abs().min(axis=1) > Z_LIMIT
    warnings = {
        "Heterogeneous (H1 of 2 or more), so that a gauge may be further from its region's curve "
        "than its interval says": heterogeneous,
        "Estimated with the distribution that was asked for, although it fails the Z test": (
            z.abs() > Z_LIMIT
        ),
    }
    notes = {
        "Passing H1, but heterogeneous once the correlation between gauges is allowed for": (
            ~heterogeneous & (tests["p_correlated"] <= SIGNIFICANCE)
        ),
        "Estimated with Wakeby or kappa, as no three-parameter distribution passes Z": (
            is_flexible & none_passes & (asked == "auto")
        ),
        f"Estimated with Wakeby or kappa, as no {asked} has the ratios": (
            is_flexible & (tests["distribution"] != asked) & (asked != "auto")
        ),
        "Estimated with a curve that levels off below an observed drought; the design levels do "
        "not use it": tests["beyond_curve"],
    }
    notices = _sentences(warnings, tests) + [Note(text) for text in _sentences(notes, tests)]
    sizes = tests.drop_duplicates("region").set_index("region")["stations"]
    for small, what in (
        (sizes == 1, "With a single gauge, neither heterogeneity nor discordancy"),
        (sizes.between(2, MIN_SITES - 1), f"With under {MIN_SITES} gauges, no discordancy"),
    ):
        if small.any():
            notices.append(Note(f"{what} can be tested in {named('region', sizes.index[small])}."))
    misfits = discordancy.loc[discordancy["discordant"], "station_id"].unique()
    if len(misfits):
        notices.append(
            f"Discordant but kept: {counted(len(misfits), 'gauge')} ({listed(misfits)}). "
            "Check those records; see tables/discordancy.csv."
        )
    for note, rows in gauge_levels[gauge_levels["note"] != ""].groupby("note"):
        periods = listed(f"{years:g}" for years in sorted(rows["return_period_years"].unique()))
        notices.append(f"Some return levels for {periods} years are empty or zero. {note}")
    return notices


def _sentences(cases: dict[str, pd.Series], tests: pd.DataFrame) -> list[str]:
    return [f"{text}: {_cases(tests[rows])}." for text, rows in cases.items() if rows.any()]


def _cases(rows: pd.DataFrame) -> str:
    return "; ".join(
        f"{variable} in {named('region', regions)}"
        for variable in VARIABLES
        if len(regions := rows.loc[rows["variable"] == variable, "region"])
    )
