"""What the tests of small input tables share."""

CLEAN = {("A", "2001-01"): 62, ("A", "2001-02"): 7}
STATIONS = "id,lon,lat\nA,121,24\nB,121,23\n"


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"
