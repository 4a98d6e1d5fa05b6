"""Which columns of a table are rivers, and what their codes and scales mean."""

import numpy as np
import pytest
from samples import lines

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.storm import read_storm


@pytest.mark.parametrize(
    ("header", "sites"),
    [
        ("Upper,Lower,rain", ["Upper", "Lower"]),
        ("flow_a,flow_b,pet", ["flow_a", "flow_b"]),
        ("Rainy River,Snow Creek,P", ["Rainy River", "Snow Creek", "P"]),
        ("P,E,Q", ["Q"]),
        ("Storage Dam,Stage Creek,霞雲水位站", ["Storage Dam", "Stage Creek", "霞雲水位站"]),
        ("Weir inflow,Feitsui,rainfall", ["Weir inflow", "Feitsui"]),
        ("甲,蒸發量,水位", ["甲"]),
    ],
)
def test_other_variables_are_no_rivers(saved, header, sites):
    record = read_flow([saved(f"date,{header}\n2001-01,1,2,3\n")], FileFormat(unit="m3/s"))
    assert list(record.values) == sites
    assert len(record.notices) == (len(sites) < 3)


def test_two_rivers_under_one_header_are_not_merged_silently(saved):
    def table(flow, years):
        return lines("date,Abfluss", [f"{y}-{m},{flow}" for y in years for m in range(1, 13)])

    files = [saved(table(1, [2001, 2002]), "A.csv"), saved(table(2, [2001, 2002]), "B.csv")]
    with pytest.raises(InputError, match="station_pattern") as refusal:
        read_flow(files, FileFormat())
    assert "duplicates" not in str(refusal.value)
    assert "two sites" in read_flow(files, FileFormat(duplicates="last")).notices[0]
    named = read_flow(files, FileFormat(station_pattern="{station}"))
    assert named.values.mean().to_dict() == {"A": 1, "B": 2}
    later = read_flow([files[0], saved(table(3, [2003]), "C.csv")], FileFormat())
    assert later.values.shape == (36, 1) and "two sites" not in " ".join(later.notices)


def test_usgs_status_codes(saved):
    rows = [f"2001-01-0{i + 1},{q}" for i, q in enumerate(["5", "Dry", "ZFl", "Fld", "Pr", "2"])]
    flows = da.read_flow(saved(lines("date,A", rows)))
    np.testing.assert_array_equal(flows.A, [5, 0, 0, np.nan, np.nan, 2])


def test_scale_in_flows_and_storms(saved):
    megalitres = saved("date,Q [ML/d]\n2001-01,86.4\n")
    flows = da.read_flow(megalitres, unit="m3/s", scale=1 / 86.4)
    assert (flows.iloc[0, 0], flows.attrs["unit"]) == (1, "m3/s")
    with pytest.raises(InputError, match="not the unit that it leads to"):
        da.read_flow(megalitres, scale=2)
    tips = saved("time,a,b (m3/s)\n2001-01-01 01:00,5,7\n2001-01-01 02:00,0,7\n")
    assert read_storm([tips], FileFormat(unit="mm", scale=0.2)).iloc[0].tolist() == [1, 7]
