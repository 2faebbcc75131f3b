"""Contact and toe-off against force plates, beside Zeni's rule: `python -m benchmarks.gait_events`.

The "left out" rows choose the fitted constants again for each walker from the other walkers alone.
"""

import itertools
import json
import time

import numpy as np
import pandas as pd

from benchmarks.reference import data_folder, load_scorer
from markertrack.base.tracks import MARKERS, Tracks
from markertrack.gait import propose
from markertrack.gait.angles.leg import measure_leg
from markertrack.gait.angles.motion import smooth
from markertrack.gait.events.contacts import Levels
from markertrack.gait.events.steps import find_steps
from markertrack.synthetic import make_walk

KINDS = ("initial_contact", "toe_off")
MARKER_SETS = {"all markers": (), "no heel": ("heel",), "hip, knee, ankle": ("shoulder", "heel", "toe")}
CANDIDATES = [
    Levels(heel, ankle, toe, unloading)
    for (heel, ankle, toe), unloading in itertools.product(
        zip(np.linspace(0.06, 0.18, 13), np.linspace(0.12, 0.24, 13), np.linspace(0.3, 0.6, 13), strict=True),
        (0.0, 0.05, 0.1, 0.15),
    )
]


class Case:
    def __init__(self, folder, without=()):
        self.name, self.case = folder.name, json.loads((folder / "case.json").read_text())
        self.walker = self.case["walk"]
        self.on_plates = self.case["events_from"] == "force plate"
        self.truth = pd.read_csv(folder / "true_events.csv")
        table = pd.read_csv(folder / "tracks.csv")
        markers = tuple(name for name in MARKERS if f"{name}_x" in table and name not in without)
        xy_px = np.stack([table[[f"{name}_x", f"{name}_y"]].to_numpy(float) for name in markers], axis=1)
        self.tracks = Tracks(table.time_s.to_numpy(), markers, xy_px, np.isfinite(xy_px[..., 0]).astype(np.uint8))
        self._scorer = load_scorer()

    def score(self, rows):
        events = pd.DataFrame(rows, columns=["event", "time_s", "needs_review"]).assign(side=self.case["side"])
        return self._scorer.score_events(self.case, self.truth, events.dropna())

    def as_shipped(self):
        return self.score([(event.kind, event.time_s, event.needs_review) for event in propose(self.tracks).events])

    def with_each(self, candidates):
        motion = smooth(self.tracks.time_s, measure_leg(self.tracks))
        scores = []
        for levels in candidates:
            steps = find_steps(motion, levels)
            times_s = (motion.time_s(timing.place) for timing in (steps.contact, steps.toe_off))
            scores.append(self.score([(k, t, False) for k, own in zip(KINDS, times_s, strict=True) for t in own]))
        return scores

    def zeni(self):
        """The heel furthest ahead of the hip and the toe furthest behind it, after a 6 Hz filter."""
        from scipy.signal import butter, filtfilt, find_peaks

        tracks, rows = self.tracks, []
        rate_hz = 1 / np.median(np.diff(tracks.time_s))
        ahead = 1 if self.case["facing"] == "right" else -1
        for kind, marker, sign in zip(KINDS, ("heel", "toe"), (ahead, -ahead), strict=True):
            reach = sign * (tracks.xy_of(marker if marker in tracks.markers else "ankle") - tracks.xy_of("hip"))[:, 0]
            known = np.isfinite(reach)
            reach = filtfilt(*butter(2, 6, fs=rate_hz), np.interp(tracks.time_s, tracks.time_s[known], reach[known]))
            peaks = find_peaks(reach, prominence=0.1 * np.ptp(reach))[0]
            before, top, after = reach[peaks - 1], reach[peaks], reach[peaks + 1]
            finer = (after - before) / (2 * (2 * top - before - after))
            rows += [(kind, time_s, False) for time_s in tracks.time_s[peaks] + finer / rate_hz]
        return self.score(rows)


def left_out(cases):
    """Each case's score with the constants that suit the other walkers best."""
    scores = [case.with_each(CANDIDATES) for case in cases]
    results = []
    for case, own in zip(cases, scores, strict=True):
        others = [theirs for other, theirs in zip(cases, scores, strict=True) if other.walker != case.walker]
        result = {"missed": 0, "extra": 0}
        for kind in KINDS:
            figure = f"{kind}_mae_ms"
            best = int(np.argmin(np.mean([[score[figure] for score in theirs] for theirs in others], axis=0)))
            result[figure] = own[best][figure]
            result |= {count: max(result[count], own[best][count]) for count in ("missed", "extra")}
        results.append(result)
    return results


def summary(scores):
    table = pd.DataFrame(scores)
    row = {}
    for kind, name in zip(KINDS, ("contact", "toe-off"), strict=True):
        row |= {f"{name} ms": table[f"{kind}_mae_ms"].mean(), f"worst {name}": table[f"{kind}_mae_ms"].max()}
    return row | {"missed": table.missed.sum(), "extra": table.extra.sum()}


def speed():
    tracks = make_walk(600, 60).tracks
    seconds = []
    for _ in range(5):
        started = time.process_time()
        propose(tracks)
        seconds.append(time.process_time() - started)
    return min(seconds)


def main():
    folders = sorted(path.parent for path in (data_folder() / "walks").glob("*/tracks.csv"))
    rows = {}
    for markers, without in MARKER_SETS.items():
        cases = [Case(folder, without) for folder in folders]
        methods = {"left out": left_out(cases), "as shipped": [case.as_shipped() for case in cases]}
        methods["Zeni"] = [case.zeni() for case in cases]
        for (group, on_plates), method in itertools.product((("treadmill", True), ("Parkinson", False)), methods):
            own = [score for case, score in zip(cases, methods[method], strict=True) if case.on_plates == on_plates]
            rows[group, markers, method] = summary(own)
        if not without:
            print(pd.DataFrame(methods["as shipped"], [case.name for case in cases]).round(1).to_string(), end="\n\n")
    print(pd.DataFrame(rows).T.sort_index(level=0, ascending=False, sort_remaining=False).round(1).to_string())
    print(f"\nTen minutes of a synthetic walk at 60 fps: {speed():.2f} s of CPU")


if __name__ == "__main__":
    main()
