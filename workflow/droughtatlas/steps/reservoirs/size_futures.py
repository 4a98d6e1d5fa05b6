"""Size a reservoir in each future of one shard or, given all sizes, run the designs through it."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.supply import generated_in, open_analysis
from droughtatlas.reservoir.analysis import EnsembleAnalysis
from droughtatlas.steps.files.stages import load, save


def run(
    *,
    title: str,
    entry: Reservoir,
    shard: list[int],
    generated: list[Path],
    found: Path,
    sized: Sequence[Path] = (),
) -> None:
    analysis = open_analysis(title, entry, generated_in(*generated))
    assert isinstance(analysis, EnsembleAnalysis)
    save(analysis.operate([*map(load, sized)], *shard) if sized else analysis.size(*shard), found)
