"""The reference walks and real logs as the detector benchmark reads them, and how it prints a table."""

import json
from functools import cache
from pathlib import Path

from benchmarks.reference import data_folder
from markertrack.base.siblings import sync
from markertrack.run import pipeline
from markertrack.run.parsing import request_from
from markertrack.trial import Document, TrialFile

SPEEDS_M_PER_S = {"wbds01-049": 0.49, "zee-072": 0.72, "unc-a-120": 1.2}
_MOTICON_CODES = {"left": ("11.00", "15.00"), "right": ("21.00", "25.00")}


@cache
def walk(case: str, scratch: Path) -> Document:
    """With no click and no clock given. A trial in `scratch` keeps its tracks."""
    folder = data_folder() / "walks" / case
    facts = json.loads((folder / "case.json").read_text(encoding="utf-8"))
    if not (scratch / case / "trial.mtrk").exists():
        request = request_from(
            folder / facts["input"],
            sensors=list(folder.glob("shoe.csv")),
            subject=facts["walk"],
            belt_speed=SPEEDS_M_PER_S.get(facts["walk"]),
        )
        pipeline.run(request, scratch / case)
    return Document(TrialFile(scratch / case).document.contents).analyse()


def moticon(name: str, side: str, scratch: Path) -> Document:
    """A trial without video, labelled with the vendor's own events."""
    path = data_folder() / "logs" / "moticon" / name
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    kinds = dict(zip(_MOTICON_CODES[side], ("initial_contact", "toe_off"), strict=True))
    events = scratch / f"{path.stem}-{side}.csv"
    lines = [f"{kinds[code]},{side},{row[0]}" for row in rows for code in row[51:] if code in kinds]
    events.write_text("\n".join(["event,side,time_s", *lines]) + "\n", encoding="utf-8")
    request = request_from(events=events, sensors=[path], side=side, scheme="stance-swing")
    return Document(pipeline.untracked_contents(request)).analyse()


def real_log(name: str, rate_hz: float | None = None) -> sync.SensorLog:
    return sync.read_log(data_folder() / "logs" / name, rate_hz=rate_hz)


def shoe_logs() -> dict[str, sync.SensorLog]:
    """They have no clock, and their firmware aims at 30 Hz."""
    files = {"normal": "normal", "on the heels": "heel_walking", "on tiptoe": "tiptoe"}
    return {name: real_log(f"arduino_shoe/shoe_{file}.csv", 30.0) for name, file in files.items()}


def stair_logs() -> list[tuple[str, sync.SensorLog]]:
    stairs = [(f"stairs {way}", real_log(f"gaitmap/imu_sample_healthy_stair_{way}.csv")) for way in ("up", "down")]
    return [("level", real_log("gaitmap/imu_sample.csv", 204.8)), *stairs]


def show(title, heading, rows):
    print(f"\n### {title}\n\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:.2f}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)
