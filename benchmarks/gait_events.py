"""Contact and toe-off against force plates, beside Zeni's rule: `python -m benchmarks.gait_events [--shipped]`.

The networks are fitted again without each set of people, and without each laboratory, which takes about ten minutes.
`--shipped` skips that and judges only the shipped networks, which have seen everyone.
"""

import sys
import time
from unittest import mock

import numpy as np
import pandas as pd
from scipy.signal import butter, filtfilt, find_peaks

from benchmarks import gait_fit
from benchmarks.gait_data import MARKER_SETS, filmed, reference_cases, without
from markertrack.gait import Event, propose
from markertrack.gait.events import network
from markertrack.gait.events.network import KINDS
from markertrack.synthetic import make_walk

MATCH_S, LARGE_ERROR_S = 0.15, 0.05  # as in the reference data's scorer
SLOW_M_PER_S, FOREFOOT_DEG = 0.9, 5.0
CONDITIONS = {
    **{name: {"absent": absent} for name, absent in MARKER_SETS.items()},
    **{f"{fps} fps": {"fps": fps} for fps in (25, 30, 240)},
    "noise 0.5% of a leg": {"noise_legs": 0.005},
    "30 fps, noise 1%, no heel or toe": {"fps": 30, "noise_legs": 0.01, "absent": ("heel", "toe")},
}


def zeni(case):
    """The heel furthest ahead of the hip and the toe furthest behind it, after a 6 Hz filter."""
    tracks, events = case.tracks, []
    rate_hz = 1 / np.median(np.diff(tracks.time_s))
    ahead = 1 if case.about["facing"] == "right" else -1
    for kind, marker, sign in zip(KINDS, ("heel", "toe"), (ahead, -ahead), strict=True):
        reach = sign * (tracks.xy_of(marker) - tracks.xy_of("hip"))[:, 0]
        known = np.isfinite(reach)
        reach = filtfilt(*butter(2, 6, fs=rate_hz), np.interp(tracks.time_s, tracks.time_s[known], reach[known]))
        peaks = find_peaks(reach, prominence=0.1 * np.ptp(reach))[0]
        before, top, after = reach[peaks - 1], reach[peaks], reach[peaks + 1]
        finer = (after - before) / (2 * (2 * top - before - after))
        events += [Event(kind, time_s) for time_s in tracks.time_s[peaks] + finer / rate_hz]
    return events


def on_forefoot(case, time_s):
    """Whether the heel marker is clearly above the toe marker."""
    ahead, down = (case.tracks.xy_of("toe") - case.tracks.xy_of("heel")).T
    return np.interp(time_s, case.tracks.time_s, np.degrees(np.arctan2(down, np.abs(ahead)))) > FOREFOOT_DEG


def scored(case, events):
    """A row for each true event in the scored spans, and for each extra one."""

    def counts(time_s):
        return not any(start <= time_s <= end for start, end in case.about["unscored_s"])

    all_s = np.concatenate(list(case.true_s.values()))
    about = {"case": case.name, "person": case.person, "lab": case.lab, "group": case.group}
    about["slow"] = case.about.get("speed_m_s", np.nan) < SLOW_M_PER_S
    for kind, true_s in case.true_s.items():
        found = [event for event in events if event.kind == kind]
        for time_s in true_s:
            event = min(found, key=lambda event: abs(event.time_s - time_s), default=None)
            if event and abs(event.time_s - time_s) <= MATCH_S:
                found.remove(event)
                row = {"error_s": event.time_s - time_s, "uncertainty_s": event.uncertainty_s or np.nan}
                row["flagged"] = event.needs_review
            else:
                row = {"missed": True}
            if counts(time_s):
                yield about | row | {"kind": kind, "time_s": time_s, "forefoot": on_forefoot(case, time_s)}
        for event in found:
            if counts(event.time_s) and all_s.min() <= event.time_s <= all_s.max():
                yield about | {"kind": kind, "time_s": event.time_s, "extra": True, "flagged": event.needs_review}


def judge(cases, networks, absent=(), **filming):
    rng, rows = np.random.default_rng(1), []
    with mock.patch.object(network, "shipped", lambda: networks):
        for case in gait_fit.with_truth(cases):
            proposal = propose(without(filmed(case.tracks, rng, **filming) if filming else case.tracks, absent))
            rows += scored(case, proposal.events)
    return rows


def judge_left_out(cases, splits, field, **condition):
    return table_of(
        row
        for left_out, networks in splits
        for row in judge([case for case in cases if getattr(case, field) in left_out], networks, **condition)
    )


def table_of(rows):
    table = pd.DataFrame(rows)
    marks = ["missed", "extra", "flagged", "forefoot"]
    table = table.reindex(columns=table.columns.union(marks))
    table[marks] = table[marks].eq(True)
    return table


def figures(rows):
    error_ms = 1000 * rows.error_s
    found = {"people": rows.person.nunique(), "events": (~rows.extra).sum()}
    for kind, name in zip(KINDS, ("contact", "toe-off"), strict=True):
        found |= {name: error_ms[rows.kind == kind].abs().mean(), f"{name} bias": error_ms[rows.kind == kind].mean()}
    found["missed+extra"] = (rows.missed | rows.extra).sum()
    found["within %"] = 100 * (rows.error_s.abs() <= rows.uncertainty_s)[rows.uncertainty_s.notna()].mean()
    found["median ±"] = 1000 * rows.uncertainty_s.dropna().median()
    found["flagged %"] = 100 * rows.flagged.mean()
    found["large unflagged"] = (((rows.error_s.abs() > LARGE_ERROR_S) | rows.extra) & ~rows.flagged).sum()
    return found


def by_group(table, details=True):
    walking = ~table.group.isin(["running", "treadmill", "parkinson"])
    groups = {"cohort, walking": walking}
    if details:
        groups |= {f"  {group}": table.group == group for group in table.group[walking].unique()}
        groups |= {"  under 0.9 m/s": walking & table.slow}
        groups |= {"  forefoot contacts": walking & table.forefoot & (table.kind == "initial_contact")}
    groups |= {group: table.group == group for group in ("running", "treadmill", "parkinson")[: 2 + details]}
    return pd.DataFrame({name: figures(table[rows]) for name, rows in groups.items() if rows.any()}).T


def show(title, table):
    print(f"\n{title}\n{table.round(1).to_string()}", flush=True)


def show_conditions(cases, splits):
    tables = {name: judge_left_out(cases, splits, "person", **condition) for name, condition in CONDITIONS.items()}
    show("By group", by_group(plain := tables["all markers"]))
    thirds = plain.groupby(pd.qcut(1000 * plain.uncertainty_s, 3), observed=True)
    show("By uncertainty, ms", pd.DataFrame({third: figures(rows) for third, rows in thirds}).T)
    show("By condition", pd.concat({name: by_group(table, details=False) for name, table in tables.items()}))
    return plain


def laboratories(cases):
    """Sets to leave out together: each large laboratory, each treadmill's, and the small ones in two halves."""
    people = pd.DataFrame(cases).groupby("lab").person.nunique()
    small = [lab for lab in people.index[people < 3] if lab.startswith("lab")]
    return [{lab} for lab in people.index if lab not in small] + [set(small[::2]), set(small[1::2])]


def speed():
    tracks = make_walk(600, 60).tracks
    seconds = []
    for _ in range(5):
        started = time.process_time()
        propose(tracks)
        seconds.append(time.process_time() - started)
    return min(seconds)


def main():
    cases = reference_cases()
    show(
        "Zeni's rule",
        by_group(table_of(row for case in gait_fit.with_truth(cases) for row in scored(case, zeni(case)))),
    )
    show("As shipped", by_group(table_of(judge(cases, network.shipped()))))
    print(f"\nTen minutes of a synthetic walk at 60 fps: {speed():.2f} s of CPU")
    if "--shipped" in sys.argv:
        return
    examples, clips = gait_fit.make_examples(cases)
    folds = list(gait_fit.fit_folds(cases, examples, clips))
    print("\nPeople left out")
    show_conditions(cases, [(people, gait_fit.calibrated(own, folds, people)) for people, own, _ in folds])
    splits = []
    for labs in laboratories(cases):
        people = {case.person for case in cases if case.lab in labs}
        splits.append((labs, gait_fit.calibrated(gait_fit.fit_without(examples, "lab", labs), folds, people)))
    show("Laboratories left out", by_group(judge_left_out(cases, splits, "lab")))


if __name__ == "__main__":
    main()
