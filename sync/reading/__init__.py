"""Reading sensor logs and other tables as devices and spreadsheets save them.

A file is decoded (`text`) and read by its vendor's reader (`vendors`) or by the general one (`table`, which `structure`
checks). Either gives a table for each clock. Then `time` finds and merges the clocks, and `channels` the roles.
"""

from .channels.overruling import has_column, with_roles
from .channels.roles import side_named
from .log import LogPreview, describe_log, preview_log, read_log
from .text.cells import parse_number
from .text.rows import read_rows
