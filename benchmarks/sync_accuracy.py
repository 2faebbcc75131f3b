"""How often a log locks, how exactly, and whether a wrong one ever does.

python -m benchmarks.sync_accuracy [PART...]      parts: whole partial markers wrong gaitmap generated
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from benchmarks.reference import data_folder
from benchmarks.sync_cases import SENSORS, Case, gaitmap_pair, generated_case, reference_case
from markertrack.base.siblings import sync

GENERATED_WALKS = 60


@cache
def reference_cases() -> list[Case]:
    return [reference_case(log.parent) for log in sorted((data_folder() / "walks").glob("*/shoe.csv"))]


def report_true_pairs(title: str, cases: Iterable[Case]) -> None:
    results = defaultdict(list)
    for case in cases:
        reference = case.reference()
        for kind in SENSORS:
            if part := case.with_sensors(kind):
                found = sync.align(part.log, reference)
                results[kind].append((part.error_s(found), found.uncertainty_s) if found.clock else (np.nan, np.nan))
    print(f"\n{title}")
    for kind, rows in results.items():
        errors_ms, claimed_ms = 1000 * np.array(rows).T
        locked = errors_ms[np.isfinite(errors_ms)]
        figures = f"median {np.median(locked):4.1f} ms, worst {locked.max():4.1f} ms" if len(locked) else ""
        beyond = (errors_ms > claimed_ms).sum()
        print(f"  {kind:13} locked {len(locked):3}/{len(rows):<3} {figures}; {beyond} beyond the stated uncertainty")


def report_wrong_pairs(title: str, pairs: Iterable[tuple[sync.Reference, Case]]) -> None:
    statuses = Counter()
    for reference, case in pairs:
        for kind in SENSORS:
            if part := case.with_sensors(kind):
                statuses[sync.align(part.log, reference).status] += 1
    print(f"{title}: {statuses['locked']} locked, {statuses['ambiguous']} ambiguous, {statuses['none']} none")


def overlapping(cases: list[Case], overlap_s: float) -> Iterator[Case]:
    """Either recording starts first, and the clock drifts by 2,000 ppm."""
    for case in cases:
        middle_s = case.tracks.time_s[-1] / 2
        start_s, end_s = middle_s - overlap_s / 2, middle_s + overlap_s / 2
        yield case.filmed(0, end_s).logged(start_s, np.inf).on_clock(sync.Clock(50.0, 2000))
        yield case.filmed(start_s, np.inf).logged(-np.inf, end_s).on_clock(sync.Clock(-7.0, -2000))


def at_the_pace_of(case: Case, other: Case, references: dict[int, sync.Reference]) -> Case:
    """The hardest impostor: its clock is stretched until its strides take as long."""
    ours_s, theirs_s = (np.nanmedian(np.diff(references[id(c)].stances_s[:, 0])) for c in (other, case))
    return replace(case, log=replace(case.log, time_s=case.log.time_s * ours_s / theirs_s))


def whole() -> None:
    report_true_pairs("Reference walks", reference_cases())


def partial() -> None:
    for overlap_s in (20, 12):
        report_true_pairs(f"{overlap_s} s in common, ±2,000 ppm", overlapping(reference_cases(), overlap_s))


def markers() -> None:
    for kept in (("hip", "knee", "ankle", "toe"), ("hip", "knee", "ankle")):
        report_true_pairs(f"Only {', '.join(kept)}", (case.with_markers(kept) for case in reference_cases()))


def wrong() -> None:
    cases = reference_cases()
    references = {id(case): case.reference() for case in cases}
    pairs = list(permutations(cases, 2))
    others = [(a, b) for a, b in pairs if a.walk != b.walk]
    print()
    report_wrong_pairs("Another walker", ((references[id(a)], b) for a, b in others))
    report_wrong_pairs(
        "... at the same pace", ((references[id(a)], at_the_pace_of(b, a, references)) for a, b in others)
    )
    report_wrong_pairs(
        "The other foot", ((references[id(a)], b) for a, b in pairs if a.walk == b.walk and a.side != b.side)
    )
    halves = [(case, case.tracks.time_s[-1] / 2) for case in cases]
    report_wrong_pairs(
        "The other half of the same walk",
        [(case.filmed(0, s).reference(), case.logged(s, np.inf)) for case, s in halves]
        + [(case.filmed(s, np.inf).reference(), case.logged(-np.inf, s)) for case, s in halves],
    )


def gaitmap() -> None:
    print("\nReal gyroscopes against motion capture (the log is shifted by 123.456 s and trimmed)")
    for side in ("left", "right"):
        reference, log = gaitmap_pair(data_folder() / "logs", side)
        for start_s, end_s in ((0, 40), (6, 40), (0, 28), (5, 30)):
            rows = (log.time_s >= start_s) & (log.time_s < end_s)
            found = sync.align(replace(log, time_s=log.time_s[rows] + 123.456, values=log.values[rows]), reference)
            ends_s = log.time_s[rows][[0, -1]]
            errors_ms = 1000 * (found.clock.to_reference(ends_s + 123.456) - ends_s) if found.clock else np.nan
            print(
                f"  {side:5} {start_s:2} to {end_s} s: {found.status}, errors at the ends {np.round(errors_ms, 1)} ms"
            )


def generated() -> None:
    speeds = (0.4, 0.8, 1.2, 1.6)
    cases = [
        generated_case(
            seed, fps=(30, 60)[seed % 3 > 0], rate_hz=(50, 100)[seed % 5 > 1], speed_m_per_s=speeds[seed % 4]
        )
        for seed in range(GENERATED_WALKS)
    ]
    report_true_pairs("Generated walks of 30 s", cases)
    references = [case.reference() for case in cases]
    pairs = ((references[n], cases[(n + 4 * step) % len(cases)]) for n in range(len(cases)) for step in range(1, 5))
    report_wrong_pairs("Another generated walk at the same speed", pairs)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (whole, partial, markers, wrong, gaitmap, generated)}
    for name in sys.argv[1:] or parts:
        parts[name]()
