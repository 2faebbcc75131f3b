"""From a file to tables: by a vendor's signature if it has one, and otherwise by its structure."""

from pathlib import Path

from .c3d_file import is_c3d
from .structure.general import general_tables
from .table.model import Table
from .text.decoding import read_text
from .vendors import vendor_tables
from .vendors.c3d import c3d_tables


def read_source(path: Path) -> tuple[str, list[Table]]:
    """The name of the format, which is empty for a plain table, and a table for each of the file's clocks."""
    if is_c3d(path):
        return "C3D", c3d_tables(path)
    text = read_text(path, is_log=True)
    format, (first, *others) = vendor_tables(text) or general_tables(text)
    return format, [first.noting(*text.notes, first=True), *others]
