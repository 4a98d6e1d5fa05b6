"""The streamflow index, flow droughts and N-year volumes of an ensemble and its record."""

from pathlib import Path

from droughtatlas.intake.flow_files import FlowFile, read_record
from droughtatlas.streamflow.drought_study import DroughtSettings, study_droughts
from droughtatlas.tables import write_table


def run(
    *,
    label: str,
    flows: Path,
    record: Path,
    settings: DroughtSettings,
    ssi: Path,
    events: Path,
    levels: Path,
    volume_table: Path,
) -> list[str]:
    found = study_droughts(
        FlowFile(flows).header,
        lambda site: (piece[0] for piece in FlowFile(flows, [site])),
        read_record(record),
        settings,
        label,
    )
    files = {"ssi": ssi, "events": events, "return_levels": levels, "volumes": volume_table}
    for name, file in files.items():
        write_table(found.tables[name], file, digits=6)
    return found.warnings
