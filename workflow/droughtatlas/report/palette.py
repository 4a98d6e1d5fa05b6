"""Colours that the atlas and the figures share. All stay apart under colour blindness."""

from typing import NamedTuple

from droughtatlas.language import phrase


class Ramp(NamedTuple):
    """Colours from the lowest value to the highest."""

    colours: tuple[str, ...]
    calm: int
    """The place of the colour for a map without a pattern."""


# Paul Tol's "muted" scheme. Past ten regions colours repeat, so regions always carry their name.
_REGIONS = (
    *("#88CCEE", "#DDCC77", "#44AA99", "#CC6677", "#999933"),
    *("#AA4499", "#117733", "#7A70C4", "#882255", "#BBBBBB"),
)
# ColorBrewer's YlOrBr and BrBG, by Cynthia Brewer.
_BROWNS = ("#FFF7BC", "#FEE391", "#FEC44F", "#FE9929", "#EC7014", "#CC4C02", "#8C2D04")
SPI = ("#8C510A", "#BF812D", "#DFC27D", "#F6E8C3", "#C7EAE5", "#80CDC1", "#35978F", "#01665E")
SPI_LIMITS = (-2.0, -1.5, -1.0, 0.0, 1.0, 1.5, 2.0)
DROUGHT_CLASSES = {
    phrase("extreme"): SPI[0],
    phrase("severe"): SPI[1],
    phrase("moderate"): SPI[2],
    phrase("mild"): SPI[3],
}
"""The columns of the table `drought_classes`, the worst first, in the colours of their SPI."""

# On every map, brown is the worse end.
RAIN = Ramp(("#A8621B", "#D9A354", "#F2DC96", "#C3E0A8", "#74C3AE", "#3597B5", "#225EA8"), 3)
LEVELS = Ramp(_BROWNS, 1)
SHARE_OF_MEAN = Ramp(_BROWNS[::-1], 5)
CHANCE = ("#A8621B", "#E8C77B", "#A9D9C4", "#2F8F9D")
CHANCE_LIMITS = (25, 50, 75)
"""In percent. A chance that is counted in some tens of years is known to about 10 points."""

TRENDS = {
    phrase("drier"): SPI[0],
    phrase("drier, but may be chance"): SPI[3],
    phrase("no change"): "#FFFFFF",
    phrase("wetter, but may be chance"): SPI[4],
    phrase("wetter"): SPI[-1],
}

NO_DATA = "#DFE3E7"
SEA, LAND, COAST, BORDER = "#DEE9F1", "#F6F5F1", "#8D9BA6", "#B4B0A8"


def region_colours(names: list[str]) -> dict[str, str]:
    """A colour for each of the regions `names`."""
    return {name: _REGIONS[place % len(_REGIONS)] for place, name in enumerate(names)}
