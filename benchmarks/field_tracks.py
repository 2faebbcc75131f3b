"""Points as other tools saved them, run with only the flags that a user would give.

python -m benchmarks.field_tracks [PART_OF_A_NAME ...]     the real files, end to end
python -m benchmarks.field_tracks --repairs                 the repairs and the naming, on laboratory walks
"""

import csv
import json
import sys
import tempfile
import time
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import markertrack
from benchmarks.reference import data_folder
from markertrack.base.tracks import MARKERS, Status
from markertrack.formats.tracks import read_points
from markertrack.formats.tracks.measures import faces_right
from markertrack.formats.tracks.naming.moving import by_movement


def measured(folder: Path, side: str) -> tuple[int, float, float, list[str]]:
    """One leg's contacts, median stride time and median peak knee flexion in swing; and the run's warnings."""
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    events, strides, frames = (pd.read_csv(folder / f"{name}.csv") for name in ("events", "strides", "frames"))
    side = side if len(summary["legs"]) > 1 else summary["side"]
    events, strides = events[events.side == side], strides[strides.side == side]
    knee_deg = frames["knee_deg" if side == summary["side"] else "other_knee_deg"]
    peaks_deg = strides.knee_max_deg if len(strides) else knee_deg[events.frame[events.event == "peak_knee_flexion"]]
    contacts = int((events.event == "initial_contact").sum())
    return contacts, strides.stride_time_s.median(), peaks_deg.median(), summary["warning_codes"]


def real_files(wanted: list[str]) -> None:
    folder = data_folder() / "field-tracks"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        cases = [case for case in csv.DictReader(file) if not wanted or any(part in case["file"] for part in wanted)]
    print(
        "| file | contacts | stride time, s | peak knee, ° | right | CPU, s | warnings |\n|---|---|---|---|---|---|---|"
    )
    warnings.simplefilter("ignore", UserWarning)  # the table lists their codes
    right = 0
    for case in cases:
        options = {"capture_fps": float(case["flags"].split()[1])} if case["flags"] else {}
        with tempfile.TemporaryDirectory() as out:
            started = time.process_time()
            try:
                markertrack.process(folder / case["file"], output=Path(out), **options)
            except markertrack.InputError as error:
                print(f"| {case['file']} | refused: {error} |")
                continue
            took_s = time.process_time() - started
            contacts, stride_s, knee_deg, codes = measured(Path(out), case["side"])
        good = (
            abs(contacts - int(case["contacts"])) <= 1
            and (not case["stride_time_s"] or abs(stride_s / float(case["stride_time_s"]) - 1) <= 0.03)
            and abs(knee_deg - float(case["peak_knee_deg"])) <= 5
        )
        right += good
        print(
            f"| {case['file']} | {contacts} ({case['contacts']}) | {stride_s:.3f} ({case['stride_time_s'] or 'none'}) "
            f"| {knee_deg:.1f} ({case['peak_knee_deg']}) | {'yes' if good else 'NO'} | {took_s:.1f} "
            f"| {' '.join(codes)} |"
        )
    print(f"{right} of {len(cases)} are right. The answers are in brackets.")


def _leg(path: Path) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    table = pd.read_csv(path)
    points = {name: table[[f"{name}_x", f"{name}_y"]].to_numpy() for name in MARKERS if f"{name}_x" in table}
    way = 1 if faces_right({None: points}) else -1
    return table.time_s.to_numpy(), {name: point * (way, 1) for name, point in points.items()}


def _spoilt(left: Path, right: Path, step: int, rng: np.random.Generator, scratch: Path) -> tuple[int, int, int, int]:
    """Both legs with a pose tool's jitter and swaps: the ankles that are wrong before and after, dropped, and all."""
    (time_s, one), (_, other) = _leg(left), _leg(right)
    names = [name for name in one if name in other]
    true = np.array([[leg[name][: len(time_s)][:900:step] for name in names] for leg in (one, other)])
    true[0] += np.nanmedian(true[1, names.index("hip")] - true[0, names.index("hip")], axis=0)
    time_s, ankle = time_s[:900:step], names.index("ankle")
    leg_px = np.nanmedian(np.linalg.norm(true[:, names.index("hip")] - true[:, ankle], axis=-1))
    given = true + rng.normal(0, 0.01 * leg_px, true.shape)
    for start_s, end_s in pairwise(np.arange(time_s[0], time_s[-1], 1.0)):
        at_s = rng.uniform(start_s, end_s)
        rows = (time_s >= at_s) & (time_s < at_s + rng.uniform(0.03, 0.3))
        given[:, :, rows] = given[::-1, :, rows]
    columns = {
        f"{side}_{name}_{axis}": given[leg, at, :, n]
        for leg, side in enumerate(("left", "right"))
        for at, name in enumerate(names)
        for n, axis in enumerate("xy")
    }
    pd.DataFrame({"time_s": time_s, **columns}).to_csv(scratch, index=False)
    legs = read_points(scratch).legs
    after = np.array([legs[side].xy_of("ankle") for side in ("left", "right")])
    wrong = [
        int((np.linalg.norm(xy - true[:, ankle], axis=-1) > 0.1 * leg_px).sum()) for xy in (given[:, ankle], after)
    ]
    there = np.isfinite(true[:, ankle, :, 0])
    return *wrong, int((np.isnan(after[..., 0]) & there).sum()), int(there.sum())


def repairs() -> None:
    files = sorted(path for name in ("cohort", "walks") for path in (data_folder() / name).glob("*/tracks.csv"))
    rng = np.random.default_rng(0)
    touched, naming = 0, dict.fromkeys(("right", "another point of the foot as the ankle", "wrong", "refused"), 0)
    for path in files:
        points = read_points(path)
        touched += bool(points.guesses["repairs"]) or (points.legs[None].status == Status.REPAIRED).any()
        leg = _leg(path)[1]
        order = rng.permutation(list(leg)).tolist()
        found = {part: order[at] for part, at in by_movement([leg[name] for name in order]).items()}
        if all(part == name for part, name in found.items()):
            naming["right" if found else "refused"] += 1
        else:
            near = (found["hip"], found["knee"]) == ("hip", "knee")
            naming["another point of the foot as the ankle" if near else "wrong"] += 1
    print(f"Clean tables that a repair touched: {touched} of {len(files)}\nNamed from their movement: {naming}")
    pairs = [(path, Path(str(path).replace("-left", "-right"))) for path in files if path.parent.name.endswith("-left")]
    pairs = [pair for pair in pairs if pair[1].exists() and len(_leg(pair[0])[0]) == len(_leg(pair[1])[0])]
    with tempfile.TemporaryDirectory() as scratch:
        for step in (1, 2, 4):
            counts = np.sum([_spoilt(*pair, step, rng, Path(scratch) / "legs.csv") for pair in pairs], axis=0)
            before, after, dropped = 100 * counts[:3] / counts[3]
            print(
                f"{len(pairs)} walks at {60 // step} fps, swapped once a second: {before:.1f}% of the ankles are wrong "
                f"before, {after:.2f}% after, and {dropped:.2f}% are dropped"
            )


if __name__ == "__main__":
    repairs() if sys.argv[1:] == ["--repairs"] else real_files(sys.argv[1:])
