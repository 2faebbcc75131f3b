"""How often an askew camera, a wide lens and slow motion are noticed: python -m benchmarks.camera_checks

Beside the reference views, the real walks are projected through simulated cameras and slowed as a phone does it.
"""

import json
from dataclasses import replace

import numpy as np

from benchmarks.camera_views import knee_deg, on_a_treadmill, read_table, slowed, true_knee_deg, viewed
from benchmarks.reference import data_folder
from markertrack.camera import geometry_warnings, plane_from, retimed, speed_changes, straightened

CAMERAS = ((0, 0, 3), (5, 4, 3), (15, 0, 3), (30, 0, 3), (-30, 0, 3), (0, 10, 3), (0, 20, 2), (0, 30, 2), (25, 15, 2))
SLOWINGS = ((4, 0.0), (8, 0.0), (2, 0.0), (4, 0.3))


def codes(tracks):
    return [notice.code for notice in geometry_warnings(tracks)]


def rms(errors):
    return float(np.sqrt(np.nanmean(np.square(errors))))


def count(flags):
    return f"{sum(flags)} of {len(flags)}"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def reference_views():
    row("view", "warning", "knee RMS", "with its plane", "warning then")
    for folder in sorted((data_folder() / "askew").iterdir()):
        tracks, numbers = read_table(folder / "tracks.csv"), json.loads((folder / "case.json").read_text())["plane"]
        plane = plane_from([float(number) for number in numbers.split(",")]) if numbers else None
        straight = straightened(tracks, plane=plane).tracks
        before, after = (f"{rms(knee_deg(each) - true_knee_deg(folder)):.2f}" for each in (tracks, straight))
        row(folder.name, codes(tracks), before, after, codes(straight))


def simulated_views(groups):
    row("yaw, pitch, distance", *groups, "knee RMS", "with the plane", "still warned")
    for camera in CAMERAS:
        cells, before, after, still = [], [], [], []
        for name, walks in groups.items():
            warned = []
            for seed, tracks in enumerate(walks):
                seen, plane = viewed(tracks, *camera[:2], camera[2] * (1.5 if name == "overground" else 1), seed=seed)
                straight = straightened(seen, plane=plane).tracks
                warned.append("camera_not_square" in codes(seen))
                still.append(bool(codes(straight)))
                before.append(rms(knee_deg(seen) - knee_deg(tracks)))
                after.append(rms(knee_deg(straight) - knee_deg(tracks)))
            cells.append(count(warned))
        row(camera, *cells, f"{np.mean(before):.1f}", f"{np.mean(after):.1f}", count(still))
    wide = [codes(viewed(tracks, distance_m=2.0, fisheye=True)[0]) for tracks in groups["overground"]]
    row("fisheye at 2 m", count(["wide_lens" in each for each in wide]))


def slow_motion(walks):
    row("factor, easing", "both changes found and undone", "clock error, median ms", "worst ms")
    for factor, ease_s in SLOWINGS:
        errors_s, tried = [], 0
        for tracks in walks:
            for start_s in (8.0, 17.3):
                kept = (tracks.time_s > start_s) & (tracks.time_s < start_s + 10)
                part = replace(tracks, time_s=tracks.time_s[kept], xy_px=tracks.xy_px[kept], status=tracks.status[kept])
                played, real_s = slowed(part, start_s + 3, start_s + 7, factor, ease_s=ease_s)
                changes, tried = speed_changes(played), tried + 1
                if len(changes) == 2 and (time_s := retimed(played.time_s, changes)) is not None:
                    errors_s.append(np.abs(time_s - real_s + real_s[0]).max())
        row((factor, ease_s), f"{len(errors_s)} of {tried}", *(np.percentile(errors_s, (50, 100)) * 1000).round())


def main():
    cohort = [read_table(path) for path in sorted(data_folder().glob("cohort/*/tracks.csv"))]
    walks = [read_table(path) for path in sorted(data_folder().glob("walks/*/tracks.csv"))]
    reference_views()
    for noise_px in (0, 1, 3):
        rng = np.random.default_rng(0)
        noisy = [replace(each, xy_px=rng.normal(each.xy_px, noise_px)) for each in cohort + walks]
        alarms = (count([bool(check(each)) for each in noisy]) for check in (codes, speed_changes))
        row(f"square views with {noise_px} px more noise: camera, speed", *alarms)
    overground = [each for each in cohort if each.time_s[-1] < 7][::5]
    treadmill = [each for each in walks if each.time_s[-1] > 20]
    long = treadmill + [each for each in cohort if each.time_s[-1] >= 7][::3]
    simulated_views(
        {"treadmill": long, "short, in place": [*map(on_a_treadmill, overground)], "overground": overground}
    )
    slow_motion(treadmill)


if __name__ == "__main__":
    main()
