"""Colours that the atlas and the figures share. All stay apart under colour blindness."""

# Paul Tol's "muted" scheme. Past ten regions colours repeat, so regions always carry their name.
_REGIONS = (
    *("#88CCEE", "#DDCC77", "#44AA99", "#CC6677", "#999933"),
    *("#AA4499", "#117733", "#7A70C4", "#882255", "#BBBBBB"),
)
# ColorBrewer's YlOrBr and BrBG, by Cynthia Brewer.
LEVELS = ("#FFF7BC", "#FEE391", "#FEC44F", "#FE9929", "#EC7014", "#CC4C02", "#8C2D04")
SPI = ("#8C510A", "#BF812D", "#DFC27D", "#F6E8C3", "#C7EAE5", "#80CDC1", "#35978F", "#01665E")
SPI_LIMITS = (-2.0, -1.5, -1.0, 0.0, 1.0, 1.5, 2.0)


def region_colours(names: list[str]) -> dict[str, str]:
    return {name: _REGIONS[place % len(_REGIONS)] for place, name in enumerate(names)}
