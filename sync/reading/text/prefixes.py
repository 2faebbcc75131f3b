"""Take off what a serial monitor puts round each line: quotation marks, an end mark, and the computer's time."""

import re
from dataclasses import replace

import numpy as np

from ...model import Floats
from .cells import DATE, TIME_OF_DAY, WORDED_STAMP, parse_stamp
from .decoding import Text

_STAMP = rf"(?:{DATE}[T ])?{TIME_OF_DAY}"
_PREFIX = re.compile(rf"\s*(?:\[({_STAMP})\]:?|({_STAMP})(?: ?-?>|: | - )|{WORDED_STAMP}:? )(?! *[,;|\t]) ?", re.ASCII)
_END_MARK = re.compile(rb"(?<=\d)\*[0-9A-Fa-f]{2}$|(?<=\d);$", re.MULTILINE)  # a checksum, or a closing semicolon
_QUOTED = re.compile(r'"((?:[^"]|"")*)"[,;\t]*')


def unwrap_lines(text: Text) -> tuple[Text, Floats | None]:
    """The device's own lines, and the computer's time at each if there is one."""
    sample = text.sample()
    if 2 * sum("," in line and ";" not in line[:-1] and bool(_END_MARK.search(line.encode())) for line in sample) > len(
        sample
    ):
        text = replace(text, data=re.sub(rb"(?m)^\$", b"", _END_MARK.sub(b"", text.data)))
    quoted = sum(bool(_QUOTED.fullmatch(line) and re.search(r"[,;\t].*[,;\t.]|\..*,|[;\t ]", line)) for line in sample)
    is_quoted = 2 * quoted > len(sample)
    is_stamped = 2 * sum(bool(_PREFIX.match(line.removeprefix('"'))) for line in sample) > len(sample)
    if not is_quoted and not is_stamped:
        return text, None
    blocks, times_s = [], []
    for _, lines in text.blocks():
        lines = [_unquoted(line) for line in lines]
        if is_stamped:
            prefixes = [_PREFIX.match(line) for line in lines]
            lines = [line[prefix.end() :] if prefix else line for line, prefix in zip(lines, prefixes, strict=True)]
            times_s.append(np.array([p and parse_stamp(p[1] or p[2] or p[3]) for p in prefixes], dtype=float))
        blocks.append("\n".join([*lines, ""]).encode())
    return replace(text, data=b"".join(blocks)), np.concatenate(times_s) if is_stamped else None


def _unquoted(line: str) -> str:
    whole = _QUOTED.fullmatch(line) if line.startswith('"') else None
    return whole[1].replace('""', '"') if whole else line
