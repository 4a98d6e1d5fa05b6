import re

import pytest
from project import ROOT


def test_the_page_runs_in_25_lines():
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    [code] = re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)
    assert len(code.splitlines()) <= 25
    made = {}
    exec(code, made)
    assert made["index"].std().tolist() == pytest.approx([1, 1, 1], abs=0.02)
    # Independent months have a true 50-year magnitude of about 14.
    assert made["levels"]["design"][1] == pytest.approx(14, rel=0.2)
    assert made["dry_years"]["percent_of_mean"].between(50, 85).all()
    assert made["futures"]["dam"].mean() == pytest.approx(made["flow"].mean(), rel=0.05)
    assert made["storage"]["design"].is_monotonic_increasing and made["storage"]["design"].min() > 0
