import numpy as np
import pytest

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.rain.monthly import monthly_totals
from droughtatlas.intake.records import read_blocks


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes in a scratch folder."""

    def save(content, name="records.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def monthly():
    """Read rain files to {(id, "YYYY-MM"): mm}, less the missing months."""

    def read(*files, known=(), **format_keys):
        layout = FileFormat(**format_keys)
        blocks, _ = read_blocks(files, "rain", layout, known)
        sites = sorted({name for block in blocks for name in block.ids})
        totals, _ = monthly_totals(blocks, sites, layout)
        site, time, value, *_ = totals.take(np.isfinite(totals.value))
        return {(sites[s], str(t)[:7]): mm for s, t, mm in zip(site, time, value, strict=True)}

    return read
