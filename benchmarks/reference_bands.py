"""The shipped reference bands, how well they hold healthy people who are not in them, and what `compare` finds.

python -m benchmarks.reference_bands           measures
python -m benchmarks.reference_bands --write   rebuilds resources/reference first
"""

import argparse
import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.reference import data_folder
from markertrack.base.tracks import Tracks
from markertrack.report.comparison import compare
from markertrack.report.measures import measure
from markertrack.report.reference import band_for, save_reference
from markertrack.report.reference.file import SHIPPED
from markertrack.report.reference.fitting import Walker, fit_reference
from markertrack.run.parsing import request_from
from markertrack.run.pipeline import untracked_contents
from markertrack.trial import Document, Tracking

POPULATION = "healthy adults"
SOURCE = (
    "3D motion capture, seen from the side and measured by MarkerTrack: Schreiber and Moissenet 2019; "
    "Fukuchi, Fukuchi and Duarte 2018; van der Zee, Mundinger and Kuo 2022; the sample data of BatchOpenSim"
)
BELT_M_PER_S = {"unc-a-120": 1.2, "wbds01-049": 0.49, "zee-072": 0.72}
LEAST_OVERLAP, MOST_MISFIT = 6, 0.025  # frames; leg lengths
TIMES = ("stride_time_s", "stance_time_s", "swing_time_s", "stance_pct")


def without(tracks, marker):
    kept = [number for number, name in enumerate(tracks.markers) if name != marker]
    markers = tuple(tracks.markers[number] for number in kept)
    return Tracks(tracks.time_s, markers, tracks.xy_px[:, kept], tracks.status[:, kept])


def looped(tracks):
    """One real cycle over and over, for a clip that holds a cycle of this leg but not two of its contacts.

    The cycle's length is the lag at which the clip's end best repeats its start. The overlap is blended.
    """
    xy_px, count = tracks.xy_px, len(tracks.time_s)
    pose = xy_px - tracks.xy_of("hip")[:, None]
    lags = np.arange(count * 2 // 5, count - LEAST_OVERLAP + 1)
    misfits = np.array([np.sqrt(np.nanmean((pose[lag:] - pose[:-lag]) ** 2)) for lag in lags])
    best = int(misfits.argmin())
    if best == len(lags) - 1 or misfits[best] > MOST_MISFIT * np.nanmedian(np.hypot(*pose[:, -1].T)):
        return tracks
    lag = lags[best]
    overlap, travel_px = min(count - lag, lag), np.nanmean(xy_px[lag:] - xy_px[:-lag], axis=(0, 1))
    cycle, share = xy_px[:lag].copy(), np.linspace(0, 1, overlap)[:, None, None]
    cycle[:overlap] = share * cycle[:overlap] + (1 - share) * (xy_px[lag : lag + overlap] - travel_px)
    xy_px = np.concatenate([cycle + turn * travel_px for turn in range(4)])
    time_s = np.arange(len(xy_px)) * np.diff(tracks.time_s).mean()
    return Tracks(time_s, tracks.markers, xy_px, np.tile(tracks.status[:lag], (4, 1)))


def case_of(folder):
    return json.loads((folder / "case.json").read_text(encoding="utf-8"))


def document_of(folder, *, shoulder=True, **options):
    """A shoulder that the data set placed by rule says nothing of the trunk."""
    case = case_of(folder)
    contents = untracked_contents(request_from(folder / "tracks.csv", **options))
    tracks = contents.tracks
    if not shoulder or "shoulder" in case["invented_markers"]:
        tracks = without(tracks, "shoulder")
    settings = replace(contents.settings, belt_speed_m_per_s=BELT_M_PER_S.get(case["walk"]))
    if "leg_length_m" in case:
        thigh, shank = (
            np.nanmedian(np.hypot(*(tracks.xy_of(end) - tracks.xy_of("knee")).T)) for end in ("hip", "ankle")
        )
        settings = replace(settings, thigh_length_m=float(case["leg_length_m"] * thigh / (thigh + shank)))
    contents = replace(contents, tracks=tracks, settings=settings)
    if (document := Document(contents).analyse()).strides:
        return document
    tracks = looped(tracks)
    return Document(replace(contents, tracks=tracks, tracking=Tracking(0, len(tracks.time_s)))).analyse()


def walkers_of(folders, **options):
    found = [Walker(case_of(f).get("person", case_of(f)["walk"]), measure(document_of(f, **options))) for f in folders]
    return [walker for walker in found if walker.leg.speed_legs_per_s and walker.leg.gait == "walking"]


def treadmill_walks():
    return [data_folder() / "walks" / f"{walk}-{side}" for walk in BELT_M_PER_S for side in ("left", "right")]


def cohort(lab, group):
    return [folder for folder in sorted(data_folder().glob(f"cohort/{lab}-*")) if case_of(folder)["group"] == group]


def print_coverage(title, walkers, reference_for):
    """Each person weighs the same."""
    shares, fitted = {}, []
    for person, leg in walkers:
        band = band_for(leg, reference_for(person))
        fitted += [person] * band.fits
        own = {joint: curve.share_within(leg.mean_deg(joint)) for joint, curve in band.curves_deg.items()}
        if usual := {name: band.parameters[name] for name in TIMES if name in band.parameters}:
            own["times"] = np.mean([abs(leg.mean(name) - each.mean) <= 2 * each.sd for name, each in usual.items()])
        for name, share in own.items():
            shares.setdefault(name, {}).setdefault(person, []).append(share)
    cells = [
        f"{100 * np.mean([np.mean(own) for own in shares[name].values()]):.1f}%" if name in shares else "-"
        for name in ("hip", "knee", "ankle", "times")
    ]
    print(f"| {title} | {len(set(fitted))} | {len(fitted)} of {len(walkers)} | {' | '.join(cells)} |")


def measure_bands(write):
    folders = [*cohort("lab3", "healthy"), *treadmill_walks()]
    adults = walkers_of(folders)
    whole = fit_reference(adults, POPULATION, SOURCE)
    if write:
        save_reference(whole, SHIPPED)
    others = {
        person: fit_reference([walker for walker in adults if walker.person != person], POPULATION, SOURCE)
        for person in {walker.person for walker in adults}
    }
    speeds = whole.parameters["stride_time_s"].speeds_legs_per_s
    print(f"{whole.people} people, legs of {whole.leg_length_m} m, {speeds[0]} to {speeds[-1]} leg lengths a second")
    print({name: (each.people, round(float(np.mean(each.sd)), 1)) for name, each in whole.curves_deg.items()})
    print("\n| within 2 SD | people | legs with a band | hip | knee | ankle | times |\n|---|---|---|---|---|---|---|")
    print_coverage("each adult, left out in turn", adults, others.get)
    print_coverage("the same, with no shoulder marker", walkers_of(folders, shoulder=False), others.get)
    print_coverage("healthy, of another laboratory", walkers_of(cohort("lab1", "healthy")), lambda _: whole)
    print_coverage("cerebral palsy", walkers_of(cohort("lab2", "cerebral-palsy")), lambda _: whole)


def measure_halves():
    print("\n| walk | parts | parameters | changed | which |\n|---|---|---|---|---|")
    for folder in treadmill_walks():
        unscored_s = case_of(folder)["unscored_s"]
        duration_s = document_of(folder).clock.time_s[-1]
        first_s = max(end_s for _, end_s in unscored_s if end_s < duration_s / 2)
        last_s = min(start_s for start_s, _ in unscored_s if start_s > duration_s / 2)
        for count in (2, 4):
            edges_s = pairwise(np.linspace(first_s, last_s, count + 1))
            parts = [(Path("part"), document_of(folder, start=start_s, end=end_s)) for start_s, end_s in edges_s]
            changes = [change for pair in compare(parts).pairs for change in pair.changes if change.interval]
            changed = [f"{each.parameter.name} {each.cells()[3]}" for each in changes if each.changed]
            print(f"| {folder.name} | {count} | {len(changes)} | {len(changed)} | {', '.join(changed)} |")


def measure_power():
    """The second half is played slower, which lengthens every time by a known share."""
    print("\n| stride time longer by | walks in which it is found |\n|---|---|")
    halves = []
    for folder in treadmill_walks():
        middle_s = float(document_of(folder).clock.time_s[-1] / 2)
        halves.append((folder, middle_s, document_of(folder, end=middle_s)))
    for share in (0.02, 0.05, 0.1):
        found = 0
        for folder, middle_s, first in halves:
            second = document_of(folder, start=middle_s * (1 + share), capture_fps=60 / (1 + share))
            [pair] = compare([(Path("first"), first), (Path("second"), second)]).pairs
            found += any(each.changed for each in pair.changes if each.parameter.name == "stride_time_s")
        print(f"| {share:.0%} | {found} of {len(halves)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rebuild the shipped file")
    measure_bands(parser.parse_args().write)
    measure_halves()
    measure_power()
