"""Lines of several forms in one file, each with a word that says whose it is: `1234,ACC,0.1,0.2,9.8`."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from statistics import mode

import numpy as np

from ...model import LogError
from ..table.columns import read_table
from ..table.header import stated_rate_hz
from ..table.model import PREAMBLE, TEXT, Table, listed
from ..text.decoding import Text
from ..text.limits import MAX_PIECEWISE_BYTES, MAX_STREAMS

NUMBER = re.compile(r"(?<![\w.:])[-+]?\d[\d.:]*(?:[eE][-+]?\d+)?(?![\w.])|(?<=[^\W\d]:)[-+]?\d[\d.]*")
_TAG = re.compile(
    r"""(?<![\w.:+-])"?[$@]?(?!(?:nan|inf|ovf|null|[ap]m)\b)([^\W\d]\w{0,60})"?(?: *[:=,;|\t]| |$) *""", re.I
)
_FEWEST_LINES = 3
_MOST_LABELS = 12  # a line that names more things than this is one of a list, such as the networks in reach


def tagged_tables(text: Text, timed: Callable[[Table], Table]) -> list[Table] | None:
    """A table for each tag. None unless nearly all lines have one, and it decides how many values they hold."""
    if not _is_tagged([line for line in text.sample() if not line.startswith("#") and NUMBER.search(line)]):
        return None
    text.check_size(MAX_PIECEWISE_BYTES, "tagged lines")
    groups: dict[str, dict[int, str]] = {}
    skipped: dict[int, str] = {}
    for first, lines in text.blocks():
        for index, line in enumerate(lines, first):
            if not line.startswith("#") and (found := _TAG.search(line)) and NUMBER.search(line):
                groups.setdefault(found[1], {})[index] = line[: found.start()] + line[found.end() :]
            elif line.strip(" \t,;"):
                skipped[index] = "no tag" if line[0].isdigit() else TEXT
    usual = sorted(groups, key=lambda tag: -len(groups[tag]))[:MAX_STREAMS]
    tables, left_out = [], []
    for tag, group in groups.items():
        table = _table_of(text, group) if tag in usual and len(group) >= _FEWEST_LINES else None
        if table is None:
            left_out.append(tag)
            skipped |= dict.fromkeys(group, TEXT)
        else:
            tables.append(replace(timed(table), tag=tag))
    if not tables:
        return None
    start = min(min(groups[table.tag]) for table in tables)
    skipped = {index: PREAMBLE if index < start else reason for index, reason in skipped.items()}
    notes = [f"Each line has a tag, and each tag has its own channels: {listed([table.tag for table in tables])}."]
    if left_out:
        notes.append(
            f"Lines that are too few for a signal, or are lists of names, are left out: {listed(left_out, 12)}."
        )
    rate_hz = stated_rate_hz([line for line in text.head(min(start, 1000)) if len(line) < 20_000])
    tables[0] = replace(tables[0], skipped=skipped | tables[0].skipped).noting(*notes)
    return [replace(table, stated_rate_hz=rate_hz) for table in tables]


def _is_tagged(sample: list[str]) -> bool:
    counts: dict[str, list[int]] = {}
    for line in sample:
        if tag := _TAG.search(line):
            counts.setdefault(tag[1], []).append(len(NUMBER.findall(line)))
    usual = [each for each in counts.values() if len(each) > 1]
    in_form = sum(Counter(each).most_common(1)[0][1] for each in usual)
    return in_form > 0.8 * len(sample) and len({mode(each) for each in usual}) > 1


def _table_of(text: Text, group: dict[int, str]) -> Table | None:
    try:
        table = read_table(text.of_lines(list(group.values())))
    except LogError:
        return None
    if any(len(column.labels) > _MOST_LABELS for column in table.columns) or 2 * len(table) < len(group):
        return None
    return table.renumbered(np.array(list(group), dtype=np.intp))
