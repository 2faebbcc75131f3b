"""How large a table may be."""

from ...model import LogError

MAX_BYTES = 1_000_000_000
MAX_PIECEWISE_BYTES = 300_000_000  # of a file that is taken apart line by line: grids, tagged lines, sections
MAX_DOCUMENT_BYTES = 100_000_000  # of one that is held whole as objects: JSON, or a channel on each line
MAX_STREAMS = 64  # sensors with clocks of their own
MAX_COLUMNS = 1000
MAX_CELLS = 500_000_000  # as many as the largest file can fill; more can only be empty ones
MAX_LINE_BYTES = 100_000  # of a line that is studied to find the layout


def too_wide(origin: str, columns: int, most: int = MAX_COLUMNS) -> LogError | None:
    if columns <= most:
        return None
    return LogError(
        f"{origin} has more than the limit of {most:,} columns. Export fewer channels, with one sample on each line."
    )
