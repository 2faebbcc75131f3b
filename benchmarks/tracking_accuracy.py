"""How well markers are tracked, from clicks and with none. Needs the reference data.

    python -m benchmarks.tracking_accuracy walks      the four filmed walks and their logs, through `run` and the scorer
    python -m benchmarks.tracking_accuracy mirrored   the same walks mirrored: how far the angles differ
    python -m benchmarks.tracking_accuracy footage    real clips
    python -m benchmarks.tracking_accuracy painted    real clips with painted markers
    python -m benchmarks.tracking_accuracy repainted  those clips with other markers, mirrored, cropped, encoded again
    python -m benchmarks.tracking_accuracy aside      more of those, which the tracker was not developed on
    python -m benchmarks.tracking_accuracy corrected  whether a true correction spoils any point of the painted clips
    python -m benchmarks.tracking_accuracy others     altered walks and rendered scenes (tracking_cases.py)

Names after the part choose among its videos. Videos that have to be made are kept in --cache.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hard_scenes import Truth, figures_of, missed_targets
from benchmarks.reference import data_folder, load_scorer
from benchmarks.tracking_cases import CASES, KEPT_ASIDE, REPAINTED, WALKS, Change, alter_video, prepared
from benchmarks.tracking_corrections import drags, further_clicks
from benchmarks.tracking_painted import PAINTED, painted_clip
from markertrack.errors import InputError
from markertrack.run.parsing import request_from
from markertrack.run.pipeline import run
from markertrack.tracking import Click, track
from markertrack.video import probe

TAPE_CLICKS = ["hip=144,207", "knee=137,273", "ankle=130,326"]
BALL_CLICKS = ["shoulder=322,93@28", "hip=307,281@28", "knee=296,411@28", "ankle=258,532@28", "toe=287,552@28"]


def frames_of(video: Path, **flags) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        run(request_from(input=video, **flags), Path(folder))
        return pd.read_csv(Path(folder, "frames.csv"))


def score_walk(walk: str, *, clicked: bool) -> dict[str, float]:
    folder = data_folder() / "walks" / walk
    case = json.loads((folder / "case.json").read_text())
    request = request_from(
        folder / "video.mp4", marker=case["clicks"] if clicked else None, sensors=folder / "shoe.csv"
    )
    with tempfile.TemporaryDirectory() as output:
        run(request, Path(output))
        figures = load_scorer().score(folder, Path(output))
    return {name: value for name, value in figures.items() if name != "frame_time_error_ms"}


def tape_share_within_4_px(frames: pd.DataFrame) -> dict[str, float]:
    true = pd.read_csv(data_folder() / "footage" / "tape_reference.csv")[:121]
    return {
        name: float((np.hypot(*(frames[f"{name}_{axis}"][:121] - true[f"{name}_{axis}"] for axis in "xy")) <= 4).mean())
        for name in ("hip", "knee", "ankle")
    }


def show(label: str, figures: dict[str, float], *, in_a_room: bool = False) -> None:
    missed = ", ".join(missed_targets(figures, in_a_room=in_a_room))
    values = "  ".join(f"{name} {value:.3f}" for name, value in figures.items())
    print(f"{label:34}{values}{missed and '  MISSED: ' + missed}", flush=True)


def walks(names: list[str], cache: Path) -> None:
    for walk in names or WALKS:
        show(f"{walk}, clicks", score_walk(walk, clicked=True))
        show(f"{walk}, none", score_walk(walk, clicked=False))


def mirrored(names: list[str], cache: Path) -> None:
    for walk in names or WALKS:
        video, mirror = data_folder() / "walks" / walk / "video.mp4", cache / f"{walk}-mirror.mp4"
        if not mirror.exists():
            alter_video(video, mirror, Change(length_s=np.inf, mirror=True, crf=16))
        gaps = (frames_of(video).filter(like="_deg") - frames_of(mirror).filter(like="_deg")).pow(2).mean() ** 0.5
        show(f"{walk}, RMS difference", gaps.to_dict())


def footage(names: list[str], cache: Path) -> None:
    folder = data_folder() / "footage"
    for label, clicks in (("clicks", TAPE_CLICKS), ("none", None)):
        show(f"tape, {label}, within 4 px", tape_share_within_4_px(frames_of(folder / "tape.mp4", marker=clicks)))
    for label, clicks in (("clicks", BALL_CLICKS), ("none", None)):
        try:
            frames = frames_of(folder / "white-balls.avi", marker=clicks, capture_fps=50)
            show(
                f"white-balls, {label}, frames seen",
                (frames.filter(regex="^(?!label).*_status") == "seen").sum().to_dict(),
            )
        except InputError:
            print(f"white-balls, {label}: refused")
    try:
        frames_of(folder / "no-markers.mp4")
        print("no-markers: MISSED: a leg was invented")
    except InputError:
        print("no-markers: refused")


def show_both_ways(name: str, video: Path, truth: Truth, clicks: list[Click]) -> None:
    for label, given in (("clicks", clicks), ("none", [])):
        try:
            tracked = track(probe(video), clicks=given)
        except InputError as error:
            print(f"{name}, {label}: REFUSED: {str(error)[:90]}")
            continue
        show(f"{name}, {label}", figures_of(tracked.tracks, truth), in_a_room=name not in CASES)
        if notes := [*(notice.code for notice in tracked.warnings), *set(tracked.tracks.markers) - set(truth.markers)]:
            print(f"    with {', '.join(notes)}")


def others(names: list[str], cache: Path) -> None:
    for name in names or CASES:
        video, truth = prepared(name, cache)
        show_both_ways(name, video, truth, truth.clicks(0 if name in CASES else len(truth.time_s) // 3))


def painted(names: list[str], cache: Path) -> None:
    for name in names or PAINTED:
        show_both_ways(name, *painted_clip(name))


def repainted(names: list[str], cache: Path) -> None:
    others(names or list(REPAINTED), cache)


def aside(names: list[str], cache: Path) -> None:
    others(names or list(KEPT_ASIDE), cache)


def corrected(names: list[str], cache: Path) -> None:
    for name in names or PAINTED:
        path, truth, clicks = painted_clip(name)
        tracked = track(video := probe(path), clicks=clicks)
        outcomes = [*drags(video, tracked, truth, 12), *further_clicks(video, clicks, tracked, truth, 2)]
        print(
            f"{name:34}corrections {len(outcomes)}  points mended {sum(each.mended for each in outcomes)}", flush=True
        )
        for each in outcomes:
            if each.spoiled:
                print(f"    {each.correction}: SPOILED {each.spoiled}")


def main() -> None:
    parts = {part.__name__: part for part in (walks, mirrored, footage, painted, repainted, aside, corrected, others)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "markertrack-accuracy"))
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    parts[options.part](options.names, options.cache)


if __name__ == "__main__":
    main()
