"""A table of text, such as a list of events or videos, as a spreadsheet saves it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from ...model import LogError
from .cells import SPACES, parse_number, split_cells
from .decoding import Text, read_text
from .limits import MAX_COLUMNS, too_wide

SEP_LINE = re.compile(r"""\s*["']?sep=(\\t|.)["']?[,;\t]*\s*""", re.IGNORECASE)


def read_rows(
    path: str | Path,
    max_bytes: int = 200_000_000,
    tell: Callable[[str], None] = lambda guess: None,
    *,
    max_columns: int = MAX_COLUMNS,
) -> list[list[str]]:
    """Every row's cells, trimmed. Title rows are kept, and an empty row or a `sep=` line is an empty list."""
    text = read_text(path, max_bytes, max_columns=max_columns)
    for guess in text.notes:
        tell(guess)
    content = text.data.decode(errors="replace")
    first_line = content.partition("\n")[0]
    if declared := SEP_LINE.fullmatch(first_line):
        content = content.removeprefix(first_line)
    delimiter = declared[1].replace("\\t", "\t") if declared and declared[1] in ",;|\\t\t" else _delimiter(text)
    if refusal := too_wide(text.origin, max(line.count(delimiter) + 1 for line in text.head(50)), max_columns):
        raise refusal
    if delimiter == SPACES:
        return [split_cells(line, SPACES) for line in content.removesuffix("\n").split("\n")]
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in reader]
    except (csv.Error, ValueError) as error:
        raise LogError(f"{path}, line {reader.line_num}: {error}. Look for a quotation mark left open.") from error
    return [row if any(row) else [] for row in rows]


def _delimiter(text: Text) -> str:
    """The one that gives most lines the same number of cells. Commas come last, as they may be decimal marks."""
    if text.is_workbook:
        return "\t"
    lines = [line for line in text.head(200) if line.strip() and not line.startswith("#")]

    def agreeing_lines(delimiter: str) -> int:
        widths = Counter(len(split_cells(line, delimiter)) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max("\t;|,", key=agreeing_lines)
    if 2 * agreeing_lines(best) >= len(lines):
        return best
    with_numbers = sum(any(parse_number(cell) is not None for cell in line.split()) for line in lines)
    if min(agreeing_lines(SPACES), with_numbers + 1) > max(2, 0.9 * len(lines)):
        return SPACES
    return best if agreeing_lines(best) else ","
