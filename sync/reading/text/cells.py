"""What one cell of a table holds, and how a line falls into cells."""

import csv
import datetime
import math
import re
from functools import lru_cache

DAY_S = 86_400.0
SPACES = " "  # as a delimiter: any run of white space
MIXED = "mixed"  # as a delimiter: any run of the others
MISSING = frozenset(
    {"", "-", "--", "---", "?", ".", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "+inf", "ovf"}
    | {"infinity", "-infinity", "#div/0!", "#value!", "#num!", "-nan(ind)"}
)
DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ]\d{2,4})"
TIME_OF_DAY = r"\d\d?:\d\d:\d\d(?:[.:]\d{1,9})?"
# As C and Java print a date: `Thu Nov 23 22:27:50 CST 2017`.
WORDED_STAMP = (
    rf"[A-Z][a-z]{{2}} [A-Z][a-z]{{2}} [ \d]?\d ({TIME_OF_DAY})(?: [A-Z]{{1,5}}(?:[-+][\d:]{{1,5}})?)? \d{{4}}"
)
_STAMP = re.compile(
    rf"(?:(?P<date>{DATE})(?:[T_@-]|,? +))?"
    r"(?:(?P<hours>\d{1,3})(?::|(?<=[T_ ]\d\d)[.-]))?(?P<minutes>\d\d?)(?::|(?<=[T_ ]\d\d[.-]\d\d)[.-])"
    r"(?P<seconds>\d\d?)(?:(?P<mark>[.,:_ ])(?P<fraction>\d{1,24}))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.ASCII,
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[,. '’\xa0\u202f])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?")


def parse_number(text: str) -> float | None:
    """A finite number written with a decimal point or comma; None for anything else, an empty cell included.

    Thousands may be grouped, where that cannot be taken for a decimal mark.
    """
    text = text.strip().removeprefix("'").replace("−", "-")
    if "_" in text or text.endswith(",") or text.startswith(","):
        return None
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        grouped = _GROUPED.fullmatch(text)
        if grouped is None:
            return None
        value = float(text.replace(grouped["mark"], "").replace(",", "."))
    return value if math.isfinite(value) else None


def could_be_grouped(text: str, mark: str) -> bool:
    grouped = _GROUPED.fullmatch(text)
    return grouped is not None and grouped["mark"] == mark


def parse_stamp(text: str) -> float | None:
    """Seconds in a time of day, with its day added if the date is written year first (no other order is certain)."""
    minute, _, seconds = text.rpartition(":")
    if seconds[2:3] == "." and seconds[:2].isdecimal() and seconds[3:].isdecimal():  # the usual form, done quickly
        start_s = _parse_minute(minute)
        return None if start_s is None else start_s + float(seconds)
    return _parse_stamp(text)


@lru_cache(maxsize=64)
def _parse_minute(minute: str) -> float | None:
    return _parse_stamp(f"{minute}:00.0")


def _parse_stamp(text: str) -> float | None:
    stamp = _STAMP.fullmatch(text.strip(" []"))
    if stamp is None:
        worded = re.fullmatch(WORDED_STAMP, text)
        return _parse_stamp(worded[1]) if worded else None
    hours, minutes, seconds = int(stamp["hours"] or 0), int(stamp["minutes"]), int(stamp["seconds"])
    if seconds > 60 or (minutes > 59 and stamp["hours"]):
        return None
    if stamp["half"]:
        hours = hours % 12 + (12 if stamp["half"].lower() == "pm" else 0)
    if stamp["zone"]:
        hours -= int(stamp["zone"])
        minutes -= int(stamp["zone"][0] + (stamp["zone_minutes"] or "0"))
    digits = stamp["fraction"] or "0"
    if stamp["mark"] not in (".", ","):
        digits = digits.zfill(3)  # a field of its own counts milliseconds, and may not be padded
    return _day_number(stamp["date"] or "") * DAY_S + 3600 * hours + 60 * minutes + seconds + float(f"0.{digits}")


def _day_number(date: str) -> int:
    try:
        year, month, day = map(int, re.split(r"[-/.]", date))
        return (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days if year > 99 else 0
    except ValueError:
        return 0


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == MIXED:
        return re.findall(r'[^\s,;|"()\[\]<>{}]+', line)
    if '"' not in line:
        return line.split() if delimiter == SPACES else [cell.strip() for cell in line.split(delimiter)]
    try:
        line = line.strip() if delimiter == SPACES else line
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def without_trailing_blanks(cells: list[str]) -> list[str]:
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell), default=0)]
