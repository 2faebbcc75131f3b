"""One sheet of a workbook as tab-separated text."""

import csv
import datetime
import io
import re
import zipfile
from pathlib import Path

from ...model import LogError
from .limits import too_wide

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_CELLS = 50_000_000  # a sheet is loaded whole, empty cells included


def workbook_text(path: Path, max_bytes: int, longest_sheet: bool, max_columns: int) -> tuple[str, tuple[str, ...]]:
    """The first sheet that holds anything, or the longest, and a note if there was a choice."""
    from python_calamine import CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            _check_archive(path, max_bytes, max_columns)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
            sheets = [sheet for name in book.sheet_names if (sheet := book.get_sheet_by_name(name)).height]
            if not sheets:
                raise LogError(f"{path} is empty. Check that it was saved or copied completely.")
            chosen = max(sheets, key=lambda sheet: sheet.height) if longest_sheet else sheets[0]
            rows = chosen.to_python(skip_empty_area=False)
    except (LogError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parser is written in Rust, and its panics are not Exceptions
        raise LogError(f"{path} is damaged, locked or not a workbook ({error}). Export it as text (CSV).") from error
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([_cell_text(cell) for cell in row] for row in rows)
    note = f"Read the sheet '{chosen.name}', one of {len(sheets)}. To use another, save it as a file of its own."
    return text.getvalue(), (note,) if len(sheets) > 1 else ()


def _check_archive(path: Path, max_bytes: int, max_columns: int) -> None:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if not any(name.startswith("xl/") or name == "content.xml" for name in names):
            raise LogError(f"{path} is a binary archive, not a table. Unpack it, or export it as text (CSV).")
        if sum(member.file_size for member in archive.infolist()) > max_bytes:
            raise LogError(f"{path} unpacks to more than the limit of {max_bytes / 1e6:,.0f} MB. Export it as CSV.")
        for name in (name for name in names if name.startswith("xl/worksheets/") and name.endswith(".xml")):
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(4096))
            if corner:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
                if refusal := too_wide(str(path), columns, max_columns):
                    raise refusal
                if columns * int(corner[2]) > _MAX_CELLS:
                    raise LogError(f"{path} has a sheet of more than {_MAX_CELLS:,} cells. Export it as CSV.")


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        return repr(cell.total_seconds())
    return re.sub(r"[\t\r\n]+", " ", str(cell))
