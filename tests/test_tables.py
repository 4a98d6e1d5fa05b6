"""Result tables as CSV."""

import pandas as pd

from droughtatlas.tables import write_table


def test_a_table_that_was_joined_to_an_empty_one_has_no_stray_bytes(tmp_path):
    rows = pd.DataFrame({"change": ["revised reading"], "station_id": ["007"]})
    write_table(pd.concat([rows.iloc[:0], rows], ignore_index=True), tmp_path / "changes.csv")
    text = (tmp_path / "changes.csv").read_text(encoding="utf-8-sig")
    assert text == "change,station_id\nrevised reading,007\n"
