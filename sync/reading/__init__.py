"""Reading sensor logs and other tables as devices and spreadsheets save them.

A log passes through `text` (encoding), `table` (columns), `time` (the clock) and `channels` (what each measures).
"""

from .log import LogPreview, describe_log, has_column, preview_log, read_log, with_roles
from .text.cells import parse_number
from .text.rows import read_rows
