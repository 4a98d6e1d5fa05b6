"""Volumes that are unlikely beside the inflow. Most often they are in another unit."""

from collections.abc import Mapping, Sequence

import numpy as np

from droughtatlas.config.lakes import Lake
from droughtatlas.config.reservoirs import Demand, Sizing
from droughtatlas.config.systems import Layout
from droughtatlas.config.volumes import YEAR_DAYS, Scale, has_units
from droughtatlas.language import phrase, say
from droughtatlas.reservoir.inflow import period_lengths
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.study import Basis, amount, roughly, unit_in_words
from droughtatlas.units import RATE_IN_M3S, SECONDS_PER_DAY, VOLUME_IN_M3
from droughtatlas.wording import quoted, sentences

_LEAST_DEMAND = 0.05
"""As a share of the mean annual inflow. A demand in m3/s that is read as million m3 a year comes
to about 3% of what was meant."""
_LEAST_CAPACITY, _MOST_CAPACITY = 0.01, 8
"""The largest reservoirs of the world hold two to four years of their rivers' flow."""
_MOST_EVAPORATION = 0.4
_NEAR_THE_TOP = 0.02
"""A capacity within this share of the last storage in the table of levels is that storage."""
_LEAST_DEPTH_MM, _MOST_DEPTH_MM = 200, 4000


def about_sizes(given: Sizing, basis: Basis) -> list[str]:
    """Words to follow a colon, on a reservoir's settings as the user gave them."""
    existing, scale = given.existing, given.scale_in(basis.inflow.unit)
    pairs = [[pair.firm, pair.secondary] for pair in given.two_yields]
    demands: dict[str, list[float]] = {
        "yields": [max(given.yields, key=scale.volume)] if given.yields else [],
        "two_yields": max(pairs, key=lambda pair: sum(map(scale.volume, pair)), default=[]),
    } | (demands_by_key("existing.demands", existing.demands, basis) if existing else {})
    notices = about_demands(demands, basis)
    if existing:
        notices += about_capacity("existing.capacity", [existing.capacity], scale, basis)
    today = existing.storage_now.storage if existing and existing.storage_now else 0
    notices += about_storages(given, scale, today)
    if given.capacities:
        # Sizes are often tried over a wide range, so only the middle one is judged.
        middle = sorted(given.capacities, key=scale.volume)[len(given.capacities) // 2]
        notices += about_capacity("capacities", [middle], scale, basis)
    return notices + about_evaporation("evaporation", given.in_unit(scale.unit), basis)


def about_storages(given: Lake, scale: Scale, today: float, prefix: str = "") -> list[str]:
    """Words to follow a colon, if storages without a unit look like water levels or a share."""
    storages = {"capacity": given.built_capacity, "dead_storage": given.dead_storage}
    storages["storage_now"] = today
    bare = {key: value for key, value in storages.items() if value and not has_units([value])}
    as_level = phrase(
        "'{key}' is read as {value:g} {unit}, but it may be a water level. Write it with its "
        "unit, as in '{value:g} m' or '{value:g} {code}'."
    )
    as_share = phrase(
        "'{key}' is read as {value:g} {unit}, but it may be a share. Write it with its unit, as "
        "in '{value:.0%}' or '{value:g} {code}'."
    )
    doubts = {}
    if levels := scale.levels:
        low, high = levels.level_m[0], levels.level_m[-1]
        doubts = {key: as_level for key, value in bare.items() if low <= value <= high}
        if abs(scale.full / levels.storage[-1] - 1) < _NEAR_THE_TOP:
            doubts.pop("capacity", None)
    if "storage_now" in bare and today <= min(1, _LEAST_DEMAND * scale.full):
        doubts["storage_now"] = as_share
    unit = unit_in_words(scale.unit)
    return [
        say(text, key=prefix + key, value=bare[key], unit=unit, code=scale.unit)
        for key, text in doubts.items()
    ]


def demands_by_key(key: str, demands: Sequence[Demand], basis: Basis) -> dict[str, list[float]]:
    """For `about_demands`. One demand in m3/s would hide among others, so each stands alone."""
    volumes = [demand.volume for demand in demands]
    if not has_units(volumes) and sum(volumes) < _LEAST_DEMAND * basis.mean:
        return {key: volumes}
    return {f"{key}.{demand.name}": [demand.volume] for demand in demands}


def about_demands(demands: Mapping[str, Sequence[float]], basis: Basis) -> list[str]:
    """`demands` has the parts of a demand by their key. A stated unit is believed."""
    tiny = {
        key: sum(parts)
        for key, parts in demands.items()
        if not has_units(parts) and 0 < sum(parts) < _LEAST_DEMAND * basis.mean
    }
    if not tiny:
        return []
    largest, unit = max(tiny.values()), basis.inflow.unit
    as_rate = largest * RATE_IN_M3S["m3/s"] * SECONDS_PER_DAY * YEAR_DAYS / VOLUME_IN_M3[unit]
    likely = "m3/s" if as_rate < 2 * basis.mean else "1e6m3"
    return [
        say(
            "the volumes under {keys} are less than {share:.0%} of the mean inflow, which is "
            "{mean} {unit} a year. They are read as {unit} a year. Write each with its unit, as "
            "in '{meant}' or '{read}', or set 'volume_unit'.",
            keys=quoted(tiny),
            share=_LEAST_DEMAND,
            mean=roughly(basis.mean),
            unit=basis.unit,
            meant=f"{largest:g} {likely}",
            read=f"{largest:g} {unit}",
        )
    ]


def about_capacity(key: str, parts: Sequence[float], scale: Scale, basis: Basis) -> list[str]:
    """`parts` add up to the capacity. A small one is believed if it states its unit."""
    capacity = sum(map(scale.volume, parts))
    share = capacity / basis.mean
    if share <= _MOST_CAPACITY and (share >= _LEAST_CAPACITY or has_units(parts) or not share):
        return []
    if share > 1:
        size = phrase("That is {share:,.0f} times the mean annual inflow, which is unlikely.")
    else:
        size = phrase("That is only {share:.2%} of the mean annual inflow, which is unlikely.")
    read = say(
        "the capacity under '{key}' is read as {capacity} {unit}.",
        key=key,
        capacity=amount(capacity),
        unit=basis.unit,
    )
    remedy = say(
        "Check the inflow's unit, and write the capacity with its own, as in '20000 1e4m3' or "
        "'200 1e6m3'."
    )
    return [sentences(read, say(size, share=share), remedy)]


def full_evaporation(lake: Lake, unit: str) -> float:
    """The volume that the full lake loses in a year. Its settings are in plain numbers."""
    if not lake.evaporation:
        return 0.0
    area_km2 = lake.evaporation.full_area_km2 or 0.0
    return sum(lake.evaporation.depth_mm) * area_km2 * 1e3 / VOLUME_IN_M3[unit]


def about_evaporation(key: str, lake: Lake, basis: Basis) -> list[str]:
    """Words to follow a colon, if a lake in plain numbers loses an unlikely depth or volume."""
    if not lake.evaporation:
        return []
    depth, volume = sum(lake.evaporation.depth_mm), full_evaporation(lake, basis.inflow.unit)
    if not _LEAST_DEPTH_MM <= depth <= _MOST_DEPTH_MM:
        text = phrase(
            "'{key}.depth_mm' adds up to {depth:,.0f} mm a year, but lakes lose about 500 to "
            "3,000. Give the whole depth of each period, not the depth a day or a year."
        )
        return [say(text, key=key, depth=depth)]
    if volume > _MOST_EVAPORATION * basis.mean:
        text = phrase(
            "by '{key}', the full lake loses {share:.0%} of the mean inflow, which is unlikely. "
            "Check that its area is in km2, and check the inflow's unit."
        )
        return [say(text, key=key, share=volume / basis.mean)]
    return []


def about_curves(given: object, lake: Lake | None, policy: Policy) -> list[str]:
    """Words to follow a colon, if curves are `given` without a unit and are unlike storages."""
    if has_units(given) or not policy.curve_names:
        return []
    values, top = policy.curves + policy.dead_storage, policy.ceilings.max() + policy.dead_storage
    levels = getattr(lake and lake.levels, "level_m", [np.inf])
    if any("level" in name.lower() for name in policy.curve_names) or (
        levels[0] <= values.min() and values.max() <= levels[-1]
    ):
        doubt = say("the rule curves are read as storages, but they may be water levels.")
    elif 50 <= values.max() <= 100 and top > 4 * values.max():
        doubt = say("the rule curves are read as storages, but they may be percentages.")
    else:
        return []
    remedy = say("State their unit in the header or beside each value: m, % or one such as 1e6m3.")
    return [sentences(doubt, remedy)]


def volumes_given(settings: Sizing | Layout, unit: str) -> dict[str, float]:
    """Each capacity, annual demand and evaporation in `unit`, by a label, for a person to check."""
    found: dict[str, float] = {}
    demands: Sequence[Demand]
    if isinstance(settings, Layout):
        demands = settings.demands
        for name, lake in settings.lakes(unit).items():
            found[f"Capacity of '{name}'"] = lake.capacity or 0
            found[f"Evaporation from '{name}' when full"] = full_evaporation(lake, unit)
        for node in settings.from_upstream:
            rates = Scale(unit).plain(node.minimum_flow)
            a_year = float(np.average(rates, weights=period_lengths(len(rates))))
            found[f"Minimum flow at '{node.id}'"] = a_year
    else:
        own = settings.in_unit(unit)
        demands = own.existing.demands if own.existing else []
        found["Capacity"] = own.built_capacity or 0
        found["Evaporation when full"] = full_evaporation(own, unit)
        found |= {f"Trial capacity {n}": volume for n, volume in enumerate(own.capacities, 1)}
        yields = [*own.yields, *(pair.firm + pair.secondary for pair in own.two_yields)]
        found |= {f"Yield {n}": volume for n, volume in enumerate(yields, 1)}
    found |= {f"Demand '{demand.name}'": Scale(unit).volume(demand.volume) for demand in demands}
    return {label: volume for label, volume in found.items() if volume}
