"""Formats that are known by a signature in their first lines. Each has a small reader that ends in tables."""

import re
from collections.abc import Callable

from ..table.model import Table
from ..text.decoding import Text
from . import actigraph, cortex, delsys, pedar, tekscan, vicon, xsensor

_SIGNATURE_BYTES = 200_000

_READERS: tuple[tuple[str, str, str, Callable[[Text], list[Table]]], ...] = (
    # The format's name; a word that it always holds, which is quick to look for; its signature; its reader.
    ("Novel Pedar", "time per frame", r"time per frame ?\[secs?\]", pedar.read),
    ("Tekscan", "ascii_data", r'^[ "]*ascii_data\W+@@', tekscan.read),
    ("XSENSOR", "sensels", r'^[ "]*sensels\b', xsensor.read),
    ("Vicon Nexus", "sub", r'^[ "]*frame\W+sub\W+frame', vicon.read),
    ("Cortex forces", "[force data]", r'^[ "]*\[force data\]', cortex.read_forces),
    ("Cortex analog", "analog r/c", r'^[ "]*file_type:\W+analog r/c ascii', cortex.read_analog),
    ("Delsys EMGworks", "[s]", r'^[ "]*x ?\[s\][ "]*[,;\t]', delsys.read_emgworks),
    ("Delsys Trigno Discover", "trigno discover", r'^[ "]*application:\W+trigno discover', delsys.read_discover),
    ("ActiGraph", "actigraph", r"data (?:table )?file created by actigraph", actigraph.read),
)


def vendor_tables(text: Text) -> tuple[str, list[Table]] | None:
    start = text.data[:_SIGNATURE_BYTES].lower()
    for format, word, signature, read in _READERS:
        if word.encode() in start and re.search(signature.encode(), start, re.MULTILINE):
            return format, read(text)
    return None
