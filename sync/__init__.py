"""Sensor logs, their clocks, and alignment with a reference signal. Private.

Imports inside this package are relative, because the library loads it under another name.
"""

from .alignment import LoadedSpans, Reference, align, clock_from_anchors, loaded_spans
from .model import (
    ROLES,
    Alignment,
    Candidate,
    Channel,
    Clock,
    LogError,
    RateUnknown,
    Role,
    SensorLog,
    SkippedLines,
    TextChannel,
)
from .reading import (
    LogPreview,
    describe_log,
    has_column,
    parse_number,
    preview_log,
    read_log,
    read_rows,
    side_named,
    with_roles,
)
from .reading.c3d_file import C3dFile, is_c3d, read_c3d
from .recording import Labeller, Status, record, rejected_path, serial_ports
