"""The warnings that the test tables call for."""

import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.discordancy import MIN_SITES
from droughtatlas.frequency.verdicts import SIGNIFICANCE, Z_LIMIT
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.wording import counted, listed, named, sentences


def frequency_notices(
    tests: pd.DataFrame, discordancy: pd.DataFrame, gauge_levels: pd.DataFrame, asked: str
) -> list[str]:
    """The warnings and notes for the three result tables. `asked` is the config's distribution."""
    heterogeneous = tests["verdict"] == "heterogeneous"
    z = tests.apply(lambda row: row.get(f"z_{row['distribution']}", 0.0), axis=1)
    is_flexible = ~tests["distribution"].isin(CANDIDATES)
    none_passes = tests[[f"z_{name}" for name in CANDIDATES]].abs().min(axis=1) > Z_LIMIT
    warnings = {
        phrase(
            "Heterogeneous (H1 of 2 or more), so that a gauge may be further from its region's "
            "curve than its interval says: {cases}."
        ): heterogeneous,
        phrase(
            "Estimated with the distribution that was asked for, although it fails the Z test: "
            "{cases}."
        ): z.abs() > Z_LIMIT,
    }
    notes = {
        phrase(
            "Passing H1, but heterogeneous once the correlation between gauges is allowed for: "
            "{cases}."
        ): ~heterogeneous & (tests["p_correlated"] <= SIGNIFICANCE),
        phrase(
            "Estimated with Wakeby or kappa, as no three-parameter distribution passes Z: {cases}."
        ): is_flexible & none_passes & (asked == "auto"),
        phrase("Estimated with Wakeby or kappa, as no {asked} has the ratios: {cases}."): (
            is_flexible & (tests["distribution"] != asked) & (asked != "auto")
        ),
        phrase(
            "Estimated with a curve that levels off below an observed drought; the design levels "
            "do not use it: {cases}."
        ): tests["beyond_curve"],
    }
    notices = _sentences(warnings, tests, asked)
    notices += [Note(text) for text in _sentences(notes, tests, asked)]
    sizes = tests.drop_duplicates("region").set_index("region")["stations"]
    too_small = {
        phrase(
            "With a single gauge, neither heterogeneity nor discordancy can be tested in {regions}."
        ): sizes == 1,
        phrase("With under {least} gauges, no discordancy can be tested in {regions}."): (
            sizes.between(2, MIN_SITES - 1)
        ),
    }
    for text, small in too_small.items():
        if small.any():
            regions = named("region", sizes.index[small])
            notices.append(Note(say(text, least=MIN_SITES, regions=regions)))
    misfits = discordancy.loc[discordancy["discordant"], "station_id"].unique()
    if len(misfits):
        notices.append(
            say(
                "Discordant but kept: {gauges} ({names}). Check those records; see "
                "tables/discordancy.csv.",
                gauges=counted(len(misfits), "gauge"),
                names=listed(misfits),
            )
        )
    for note, rows in gauge_levels[gauge_levels["note"] != ""].groupby("note"):
        periods = listed(f"{years:g}" for years in sorted(rows["return_period_years"].unique()))
        lacking = say("Some return levels for {periods} years are empty or zero.", periods=periods)
        notices.append(sentences(lacking, say(str(note))))
    return notices


def _sentences(cases: dict[str, pd.Series], tests: pd.DataFrame, asked: str) -> list[str]:
    found = {text: _cases(tests[rows]) for text, rows in cases.items() if rows.any()}
    return [say(text, cases=own, asked=asked) for text, own in found.items()]


def _cases(rows: pd.DataFrame) -> str:
    return say("; ").join(
        say("{variable} in {regions}", variable=say(variable), regions=named("region", regions))
        for variable in VARIABLES
        if len(regions := rows.loc[rows["variable"] == variable, "region"])
    )
