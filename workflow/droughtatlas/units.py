"""Units of flow and rain. A rate is a mean over its time step; a volume or depth is a total."""

from typing import Literal

FlowUnit = Literal["m3/s", "l/s", "cfs", "cms-day", "m3", "1e4m3", "1e6m3", "acre-ft", "mm/day"]
Calendar = Literal["360_day", "365_day"]
"""The calendars of climate models: twelve months of 30 days, or no leap day."""

SECONDS_PER_DAY = 86_400
RATE_IN_M3S: dict[str, float] = {"m3/s": 1.0, "l/s": 1e-3, "cfs": 0.3048**3}
VOLUME_IN_M3: dict[str, float] = {
    "cms-day": SECONDS_PER_DAY,
    "m3": 1.0,
    "1e4m3": 1e4,
    "1e6m3": 1e6,
    "acre-ft": 43_560 * 0.3048**3,
}
LEVEL_IN_M = {"m": 1.0, "ft": 0.3048}
RATES = (*RATE_IN_M3S, "mm/day")
"""Every unit of flow that is a rate. Only the catchment's area turns mm/day into m3/s."""

DEPTH_IN_MM = {"mm": 1.0, "0.1mm": 0.1, "cm": 10.0, "m": 1000.0, "in": 25.4, "0.01in": 0.254}
RAIN_RATE_IN_MM_PER_DAY = {"mm/day": 1.0, "mm/h": 24.0, "kg m-2 s-1": float(SECONDS_PER_DAY)}
