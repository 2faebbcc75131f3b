"""Arithmetic on half-open spans of time."""

from collections.abc import Iterable, Iterator

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints


def merged(spans: Iterable[tuple[float, float]]) -> Floats:
    """The union of the spans, as ordered rows of (start, end) that do not touch."""
    rows: list[list[float]] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if rows and start <= rows[-1][1]:
            rows[-1][1] = max(rows[-1][1], end)
        else:
            rows.append([start, end])
    return np.array(rows, dtype=float).reshape(-1, 2)


def overlaps(starts: Floats, ends: Floats, spans: Floats) -> Bools:
    """Which intervals reach into one of the ordered, disjoint `spans`. One that only touches does not."""
    following = np.searchsorted(spans[:, 1], starts, side="right")
    return np.append(spans[:, 0], np.inf)[following] < ends


def containing(times: Floats, starts: Floats, ends: Floats) -> Ints:
    """For each time, the index of the ordered, disjoint interval that holds it, or -1."""
    index = np.searchsorted(starts, times, side="right") - 1
    return np.where(times < np.append(ends, -np.inf)[index], index, -1)


def outside(start: float, end: float, spans: Floats) -> Iterator[tuple[float, float]]:
    """The pieces of one interval that the ordered, disjoint `spans` leave."""
    for row in range(int(np.searchsorted(spans[:, 1], start, side="right")), len(spans)):
        low, high = spans[row].tolist()
        if low >= end:
            break
        if low > start:
            yield start, low
        start = high
    if start < end:
        yield start, end


def runs(mask: Bools) -> Ints:
    """Rows of (first, past the last) for each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
