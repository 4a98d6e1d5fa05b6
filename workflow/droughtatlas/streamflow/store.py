"""The former home of the files of flows."""

from droughtatlas.moved import moved

__getattr__ = moved(
    __name__,
    TIME_COLUMNS="droughtatlas.streamflow.layout",
    Header="droughtatlas.streamflow.layout",
    FlowFile="droughtatlas.intake.flow_files",
    write_flows="droughtatlas.intake.flow_files",
)
