"""How `export`, the PDF and `agree` grow with the job: each beside a tenth of it, in the same run.

    python -m benchmarks.export_speed [--cache FOLDER] [--only study long] [--minutes 1 10 100]

The trials are generated walks at 60 fps with a simulated 200 Hz log. A study is copies of one of 30 s. The rater of a
long trial has moved or deleted an event in every third stride, and excluded every twentieth. Each command runs in a new
process, after its imports; the times are the processor's, and the memory is the peak above that of the imports.
"""

import argparse
import contextlib
import io
import os
import shutil
import tempfile
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import psutil

from benchmarks.processes import apart, peak_megabytes

STUDIES = (20, 200)
_LIBRARIES = ("pandas", "markertrack.batch.exporting", "markertrack.formats.dataset", "markertrack.results.agreement")


def make_trials(folder: Path, minutes: float) -> None:
    """`proposed.mtrk` and `rated.mtrk`."""
    from markertrack.base.siblings import sync
    from markertrack.gait import load_scheme
    from markertrack.run.logs import attach_log
    from markertrack.run.request import LogRequest
    from markertrack.synthetic import make_walk, write_shoe_log
    from markertrack.trial import Contents, Document, Settings, Source, Tracking, TrialFile, actions

    walk = make_walk(60 * minutes, 60.0)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        write_shoe_log(log_path := Path(scratch, "shoe.csv"), walk, offset_s=12.0, rate_hz=200.0)
        log = replace(attach_log(LogRequest(log_path)), given_clock=sync.Clock(12.0))
        source, frames = Source("tracks", "walk.csv", "walk.csv", "walk", 60.0), Tracking(0, len(walk.tracks.time_s))
        document = Document(Contents(source, Settings(load_scheme("shoe")), frames, walk.tracks, (log,))).analyse()
        made = Path(scratch, "made")
        TrialFile.create(made / "proposed.mtrk", document)
        edits, toe_offs = [], [stride.events["toe_off"] for stride in document.strides]
        for event in toe_offs[1::6]:
            edits += actions.move_event(document, event, event.time_s + 0.02)
        for event in toe_offs[4::6]:
            edits += actions.delete_event(document, event)
        for stride in document.strides[::20]:
            edits += actions.set_span(document, "stumble", stride.start_s, stride.end_s, excluded=True)
        TrialFile.create(made / "rated.mtrk", document).apply("Rate", edits)
        made.replace(folder)


def cost_of(command: str, *arguments, **options) -> tuple[float, float]:
    for name in (*_LIBRARIES, *["markertrack.report.pdf.trial_report"] * (options.get("format") == "pdf")):
        import_module(name)
    run = getattr(import_module(f"app.cli.{command}"), command)
    before_mb, started_s = psutil.Process().memory_info().rss / 1e6, time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        run(*arguments, **options)
    return time.process_time() - started_s, peak_megabytes() - before_mb


def show(title: str, unit: str, costs: dict[float, tuple[float, float]]) -> None:
    before = None
    for size, (time_s, memory_mb) in costs.items():
        ratios = f"{size / before[0]:8.0f}×{time_s / before[1]:8.1f}×{memory_mb / before[2]:8.1f}×" if before else ""
        print(f"{f'{title}, {size:g} {unit}':32}{time_s:8.2f}{memory_mb:8.0f}{ratios}", flush=True)
        before = size, time_s, memory_mb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "markertrack-export-speed"))
    parser.add_argument("--only", nargs="+", choices=("study", "long"), default=("study", "long"))
    parser.add_argument("--minutes", nargs="+", type=float, default=(1, 10, 100))
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    os.environ["MARKERTRACK_CACHE"] = "off"

    def trials_of(minutes: float) -> Path:
        if not (folder := options.cache / f"{minutes:g}-min").exists():
            apart(make_trials, folder, minutes)
        return folder

    print(f"{'':32}{'s':>8}{'MB':>8}{'the job':>9}{'time':>9}{'memory':>9}  over the row above")
    with tempfile.TemporaryDirectory(dir=options.cache) as name:
        out = Path(name, "out")
        if "study" in options.only:
            trial = trials_of(0.5) / "rated.mtrk"
            copies = [Path(shutil.copy(trial, Path(name, f"walk-{number}.mtrk"))) for number in range(max(STUDIES))]
            show("data set", "trials", {count: apart(cost_of, "export", copies[:count], out) for count in STUDIES})
        if "long" in options.only:
            rated = {minutes: trials_of(minutes) / "rated.mtrk" for minutes in options.minutes}
            for title, format in (("data set", "csv"), ("PDF", "pdf")):
                costs = {size: apart(cost_of, "export", [path], out, format=format) for size, path in rated.items()}
                show(title, "min", costs)
            pairs = {size: (path, path.with_name("proposed.mtrk")) for size, path in rated.items()}
            show("agree", "min", {size: apart(cost_of, "agree", *pair) for size, pair in pairs.items()})


if __name__ == "__main__":
    main()
