"""How the two cameras of a walk are aligned: each reference pair with its start cut off, and with the wrong walker."""

import sys
from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from benchmarks.reference import data_folder
from markertrack import gait
from markertrack.base.tracks import MARKERS, Tracks
from markertrack.sensors.other_camera import align_other_camera


def read(folder):
    table = pd.read_csv(folder / "tracks.csv")
    markers = tuple(marker for marker in MARKERS if f"{marker}_x" in table)
    xy_px = np.stack([table[[f"{marker}_x", f"{marker}_y"]].to_numpy(float) for marker in markers], axis=1)
    return Tracks(table.time_s.to_numpy(), markers, xy_px, np.isfinite(xy_px[..., 0]).astype(np.uint8))


def cut(tracks, start, stop=None, every=1):
    """As a camera that started later: the tracks, their proposal, and what their clock read at the walk's zero."""
    rows = slice(start, stop, every)
    time_s = tracks.time_s[rows]
    part = replace(tracks, time_s=time_s - time_s[0], xy_px=tracks.xy_px[rows], status=tracks.status[rows])
    return (part, gait.propose(part)), -time_s[0]


def main():
    for family in sys.argv[1:] or ("walks", "cohort"):
        lefts = sorted((data_folder() / family).glob("*-left"))
        pairs = {left.name[:-5]: (left, left.with_name(f"{left.name[:-5]}-right")) for left in lefts}
        pairs = {name: [*map(read, pair)] for name, pair in pairs.items() if pair[1].is_dir()}
        statuses, errors_ms = Counter(), {}
        for name, (left, right) in pairs.items():
            count = len(left.time_s)
            for start, stop, every in ((count // 10, None, 1), (count // 4, None, 2), (count // 3, 2 * count // 3, 1)):
                (whole, zero_s), (part, part_zero_s) = cut(right, 0), cut(left, start, stop, every)
                found = align_other_camera(*whole, *part)
                statuses[found.status] += 1
                if found.clock:
                    errors_ms.setdefault(name, []).append(round(1000 * (found.clock.offset_s - part_zero_s + zero_s)))
        views = {name: [cut(tracks, 0)[0] for tracks in pair] for name, pair in pairs.items()}
        strangers = list(permutations(views, 2))
        strangers = strangers[:: len(strangers) // 300 + 1]
        wrong = Counter(align_other_camera(*views[a][1], *views[b][0]).status for a, b in strangers)
        print(f"{family}: true pairs {dict(statuses)}; wrong walkers {dict(wrong)}\n  errors in ms: {errors_ms}")
        if family == "walks":
            halves = [(cut(b, 0, len(b.time_s) // 2), cut(a, len(a.time_s) // 2)) for a, b in pairs.values()]
            print(
                "  two halves of one walk:", dict(Counter(align_other_camera(*a[0], *b[0]).status for a, b in halves))
            )


if __name__ == "__main__":
    main()
