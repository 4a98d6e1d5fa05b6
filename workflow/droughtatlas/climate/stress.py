"""The stress test of reservoirs and systems, and their yields under the scenarios.

The test needs no climate model (Brown and others, 2012): all months get less rain and more heat,
until the yield falls below the demand.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from droughtatlas.climate.change import Change
from droughtatlas.climate.scenarios import Climate
from droughtatlas.climate.supply import Supplier
from droughtatlas.errors import located_at
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.reservoir.policy import Policy
from droughtatlas.study.stage import Stage
from droughtatlas.wording import quoted

RAIN_PERCENTS = np.arange(-50, 21, 10)
WARMINGS_C = (0, 3, 6)
_KEY = ["kind", "name"]
_SIZE = ["capacity", "demand", "unit"]
_CASE = ["rain_percent", "warming_c", "mean_inflow", "yield", "shortage_index"]
COLUMNS = {
    "stress_test": [*_KEY, *_CASE, "cautious_yield", *_SIZE],
    "margins": [
        *(*_KEY, "margin_percent", "cautious_margin_percent", "dry_year_bias"),
        *("rain_percent_per_c", "today_yield", "at_index", *_SIZE, "planned", "synthetic"),
    ],
    "yield": [
        *("scenario", *_KEY, "today_yield", "yield", "lowest_yield", "highest_yield"),
        *("change_percent", "today_shortage_index", "shortage_index", "lowest_shortage_index"),
        *("highest_shortage_index", "rain_percent", "warming_c", "models", "models_agreeing"),
        *("models_short", "p_value", "unclear", *_SIZE),
    ],
    "yield_by_model": ["scenario", *_KEY, "model", *_CASE, *_SIZE],
}


def stress_stage(suppliers: Sequence[Supplier], climates: Sequence[Climate] = ()) -> Stage:
    """The tables of `COLUMNS`. A supplier that cannot be tested has a notice and no rows."""
    built, notices = testable(suppliers, climates)
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
    cases = [Change.stated(rain, heat) for heat, rain in product(WARMINGS_C, RAIN_PERCENTS)]
    cases += [change for climate in climates for change in climate.changes.values()]
    for supplier, policy in built:
        found, done = supplier.under(policy, cases), len(WARMINGS_C) * len(RAIN_PERCENTS)
        grid = found[:done]
        today = grid.query("rain_percent == 0 and warming_c == 0").iloc[0]
        parts["stress_test"].append(grid)
        parts["margins"].append(_margins(supplier, grid, today))
        for climate in climates:
            models, done = found[done : done + len(climate.changes)], done + len(climate.changes)
            models = models.assign(scenario=climate.name, model=list(climate.changes))
            parts["yield_by_model"].append(models)
            parts["yield"].append(_summary(climate, today, models))
    tables = {
        name: pd.concat(parts[name] or [pd.DataFrame(columns=columns)], ignore_index=True)[columns]
        for name, columns in COLUMNS.items()
    }
    return Stage(tables, notices)


def testable(
    suppliers: Sequence[Supplier], climates: Sequence[Climate]
) -> tuple[list[tuple[Supplier, Policy]], list[str]]:
    """The suppliers that can be run in another climate, each with its policy; and notices."""
    found, notices = [], []
    for supplier in suppliers:
        if failing := [flow.name for flow in supplier.flows if not flow.serves]:
            text = say(
                "'{name}' has no stress test and no scenario, because the model of its catchment "
                "{catchments} does not serve.",
                name=supplier.name,
                catchments=quoted(failing),
            )
            notices.append(text)
            continue
        with located_at(place=f"{supplier.settings.kind}s.{supplier.name}"):
            policy = supplier.policy()
        if policy:
            found.append((supplier, policy))
        else:
            text = say(
                "The reservoir '{name}' has no stress test and no scenario. They need 'existing', "
                "'capacities', or 'yields' that a storage can give.",
                name=supplier.name,
            )
            notices.append(Note(text))
    for climate in climates if found else ():
        rain = pd.concat([flow.rain for supplier, _ in found for flow in supplier.flows])
        notices += climate.about_season(rain.groupby(pd.DatetimeIndex(rain.index).month).mean())
        if climate.models and not {"temperature", "warming_c"} & climate.settings.model_fields_set:
            text = say(
                "The scenario '{name}' has no warming, so its yields are too high. Give its "
                "'temperature' or its 'warming_c'.",
                name=climate.name,
            )
            notices.append(text)
    return found, notices


def margin_percent(yields: np.ndarray, demand: float) -> float:
    """The loss of rain at which the `yields` of `RAIN_PERCENTS` fall to the demand.

    It is negative where more rain is needed, and stays within the range that was tested.
    """
    short = np.flatnonzero(yields < demand)
    if not len(short):
        return float(-RAIN_PERCENTS[0])
    around = slice(short[-1], short[-1] + 2)
    return 0.0 - float(np.interp(demand, yields[around], RAIN_PERCENTS[around]))


def _margins(supplier: Supplier, grid: pd.DataFrame, today: pd.Series) -> pd.DataFrame:
    yields, cautious = (
        grid[name].to_numpy().reshape(len(WARMINGS_C), -1) for name in ("yield", "cautious_yield")
    )
    warmer = yields[1, RAIN_PERCENTS == 0].item()
    row = today.to_dict() | {
        "margin_percent": margin_percent(yields[0], today["demand"]),
        "cautious_margin_percent": margin_percent(cautious[0], today["demand"]),
        "dry_year_bias": supplier.dry_year_biases.max(),
        "planned": supplier.is_planned,
        "rain_percent_per_c": margin_percent(yields[0], warmer) / WARMINGS_C[1],
        "today_yield": today["yield"],
        "at_index": supplier.settings.shortage_index,
        "synthetic": supplier.settings.synthetic or any(flow.synthetic for flow in supplier.flows),
    }
    return pd.DataFrame([row])


def _summary(climate: Climate, today: pd.Series, models: pd.DataFrame) -> pd.DataFrame:
    row = models.iloc[0].to_dict() | models[_CASE].median().to_dict()
    for name in ("yield", "shortage_index"):
        row[f"today_{name}"] = today[name]
        row[f"lowest_{name}"], row[f"highest_{name}"] = models[name].min(), models[name].max()
    row["models_short"] = (models["yield"] < today["demand"]).sum() if climate.models else 0
    verdict = climate.verdict(np.array([today["yield"]]), models[["yield"]].to_numpy())
    return pd.DataFrame(row | verdict)
