"""The field's logs against their answers, and the time to read them: `python -m benchmarks.field_logs`."""

import csv
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.reference import data_folder
from markertrack.base.siblings import sync

INSPECT = "import sys; from app.cli import main; main(['inspect', sys.argv[1]])"
READ_CSV = "import sys, pandas; pandas.read_csv(sys.argv[1], on_bad_lines='skip', encoding_errors='replace')"
TOLERANCE = 0.02
ASSUMED_RATE_HZ = 50.0  # for a log that must ask


def channels_called(log: sync.SensorLog, key: str) -> list[sync.Channel]:
    """`#3` is the file's third column. The files that are asked about so have one clock, before or after those."""
    if not key.startswith("#"):
        return [c for c in log.channels if c.name == key] or [c for c in log.channels if key in c.name][:1]
    numbered = [channel for channel in log.channels if channel.name == f"column {key[1:]}"]
    return numbered or [log.channels[int(key[1:]) - 2]]


def wrong_roles(log: sync.SensorLog, answers: str) -> Iterator[str]:
    for key, _, answer in (each.rpartition("=") for each in answers.split(";") if each):
        side, _, roles = answer.rpartition(" ")
        channels = channels_called(log, key)
        if roles.startswith("!"):
            is_right = all(channel.role != roles[1:] for channel in channels)
        else:
            is_right = bool(channels) and all(c.role in roles.split("|") and side in ("", c.side) for c in channels)
        if not is_right:
            yield f"{key} is {[(channel.side, channel.role) for channel in channels] or 'missing'}"


def verdict(path: Path, case: dict[str, str]) -> tuple[str, str]:
    try:
        try:
            log = sync.read_log(path)
            if not case["rate_hz"]:
                return "misread", f"it has no clock, but {log.rate_hz:g} Hz was found"
        except sync.RateUnknown:
            if case["rate_hz"]:
                raise
            log = sync.read_log(path, rate_hz=ASSUMED_RATE_HZ)
    except sync.LogError as error:
        return "refused", str(error).removeprefix(str(path))
    facts = sync.describe_log(log)
    keys = [key for key in ("rows", "rate_hz", "duration_s") if case[key]]
    if off := [key for key in keys if abs(facts[key] / float(case[key]) - 1) > TOLERANCE]:
        return "misread", ", ".join(f"{key} {facts[key]:g}, not {case[key]}" for key in off)
    if roles := list(wrong_roles(log, case["roles"])):
        return "wrong roles", "; ".join(roles)
    return "right", log.format


def cpu_s(code: str, path: Path) -> float:
    """Of a new process, as a user starts one."""
    before = os.times()
    subprocess.run([sys.executable, "-c", code, str(path)], check=False, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    folder = data_folder() / "field-logs"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        verdicts = {case["file"]: verdict(folder / case["file"], case) for case in csv.DictReader(file)}
    for name, (outcome, detail) in verdicts.items():
        print(f"{name:30} {outcome:12} {detail}")
    print(pd.Series([outcome for outcome, _ in verdicts.values()]).value_counts().to_string())
    logs = [*data_folder().glob("logs/*/*"), *data_folder().glob("walks/*/shoe.csv"), *(folder / n for n in verdicts)]
    ratios = {path: cpu_s(INSPECT, path) / cpu_s(READ_CSV, path) for path in logs}
    slowest = max(ratios, key=ratios.__getitem__)
    print(
        f"CPU time of `inspect` over that of a script with pandas.read_csv, on {len(logs)} logs: "
        f"median {statistics.median(ratios.values()):.2f}, most {ratios[slowest]:.2f} ({slowest.name})"
    )


if __name__ == "__main__":
    main()
