"""A batch from start to end: find the videos, run those that are not done, and keep batch.csv current."""

import json
import os
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from markertrack import tracking
from markertrack.base.progress import Progress, no_progress
from markertrack.batch import cluster, receipts
from markertrack.batch.folders import assign_folders, content_of, sole_batch
from markertrack.batch.jobs import Entry, Job, Outcome, Reply
from markertrack.batch.listing import read_list
from markertrack.batch.processes import News, run_locally
from markertrack.batch.scanning import scan_folder
from markertrack.batch.table import TABLE_NAME, refuse_foreign_table, write_table
from markertrack.errors import InputError
from markertrack.gait import BUILT_IN_SCHEMES, load_scheme
from markertrack.run.options import PATH_OPTIONS, BatchOptions, flags_of
from markertrack.run.parsing import PER_LOG, listed, request_from
from markertrack.video import VIDEO_SUFFIXES
from markertrack.video.container import file_identity

_OF_LOGS = (*PER_LOG, "channel")
_DEFAULTS = {"scheme": "shoe", "color_space": "hsv"}
_TABLE_EVERY_S = 1.0


def run_batch(
    source: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    warn: Callable[[str], None] = lambda message: None,
    on_outcome: Callable[[Outcome], None] = lambda outcome: None,
    **options: Any,
) -> list[Outcome]:
    """Run each video of a folder or a list into a subfolder of `folder`. A video that fails raises nothing.

    `options` are the keywords of `request_from`. They hold for every video, except where a list says otherwise.
    """
    source, folder = Path(source), Path(folder).absolute()
    if jobs is not None and (jobs < 1 or scheduler is not None):
        raise InputError("⟦jobs⟧ must be at least 1, and does not go with ⟦scheduler⟧, whose workers set the pace.")
    shared = _shared_options(options)
    if not os.path.exists(source):
        raise InputError(f"{source} does not exist. Give a folder of videos, or a list of them.")
    if source.suffix.lower() in VIDEO_SUFFIXES and not source.is_dir():
        raise InputError(f"{source} is one video. Give its folder, or use `markertrack run`.")
    found = scan_folder(source, folder, warn) if source.is_dir() else read_list(source, warn)
    entries = [entry._replace(options=_combined(shared, entry)) for entry in found]
    refuse_foreign_table(folder / TABLE_NAME, source)

    with ExitStack() as stack:
        client = stack.enter_context(cluster.connected(scheduler)) if scheduler is not None else None
        stack.enter_context(sole_batch(folder))
        outcomes, waiting = _plan(entries, folder, progress)
        write_table(outcomes, folder)
        for outcome in outcomes:
            if outcome.status != "pending":
                on_outcome(outcome)
        if waiting:
            work = list(waiting.values())
            news = cluster.run_on_cluster(work, client, warn) if client else run_locally(work, jobs)
            try:
                _follow(news, list(waiting), outcomes, folder, progress, on_outcome)
            finally:
                write_table(outcomes, folder)
    return outcomes


def _shared_options(options: dict[str, Any]) -> dict[str, Any]:
    """Checked once, so that a mistake is one message and not a failure for each video; then made plain JSON."""
    if options.get("save_profile"):
        raise InputError(
            "Each video would replace the profile of the last. Save one with run, and give it as ⟦profile⟧."
        )
    per_log = (value for value in map(options.get, PER_LOG) if isinstance(value, list | tuple))
    stand_ins = ["log"] * max([1, *map(len, per_log)])
    request = request_from(None, **{**options, "sensors": options.get("sensors") or stand_ins})
    load_scheme(request.scheme)
    plain = {
        name: value
        for name, value in json.loads(json.dumps(options, default=_plain)).items()
        if value or (value == 0 and value is not False)
    }
    if isinstance(request.profile, Path):
        tracking.load_profile(request.profile)
    for name in plain.keys() & {*PATH_OPTIONS, "scheme"}:
        if flags_of(BatchOptions)[name].repeats:
            plain[name] = [str(Path(path).absolute()) for path in listed(plain[name])]
        elif plain[name] not in BUILT_IN_SCHEMES or name != "scheme":
            plain[name] = str(Path(plain[name]).absolute())
    return plain


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return dict(value) if isinstance(value, Mapping) else value.tolist()  # numpy's arrays and numbers


def _combined(shared: dict[str, Any], entry: Entry) -> dict[str, Any]:
    """A list's cell overrules the command line, which overrules a log that was found by its name."""
    options = ({"sensors": [entry.namesake_log]} if entry.namesake_log else {}) | shared | entry.options
    if "sensors" not in options:
        options = {name: value for name, value in options.items() if name not in _OF_LOGS}
    return {name: value for name, value in options.items() if value != _DEFAULTS.get(name)}


def _plan(entries: Sequence[Entry], folder: Path, progress: Progress) -> tuple[list[Outcome], dict[int, Job]]:
    """Each entry's outcome so far, and the jobs by entry, the largest first so that none is left running alone."""
    content = cache(content_of)
    fingerprints = []
    for number, entry in enumerate(entries):
        progress("Looking at the videos", number / len(entries))
        fingerprints.append(content(entry.video))
    names = assign_folders(entries, fingerprints, folder, TABLE_NAME)
    outcomes, waiting = [], {}
    for number, (entry, fingerprint, name) in enumerate(zip(entries, fingerprints, names, strict=True)):
        logs = "; ".join(Path(log).name for log in entry.options.get("sensors", ()))
        outcome = Outcome(name, entry.label, logs, "pending", "", {"subject": entry.options.get("subject")})
        signature = receipts.signature(entry.video, fingerprint, entry.options)
        receipt = receipts.read_receipt(folder / name, signature)
        if fault := entry.fault or (not fingerprint and _why_unreadable(entry.video)):
            outcome = outcome._replace(status="failed", message=fault)
        elif receipt and receipts.is_up_to_date(folder / name, receipt):
            outcome = outcome._replace(status="done", figures=receipt.figures, up_to_date=True)
        else:
            waiting[number] = Job(str(entry.video), str(folder / name), entry.options, signature)
        outcomes.append(outcome)
    return outcomes, dict(sorted(waiting.items(), key=lambda item: -_size(item[1].video)))


def _why_unreadable(video: Path) -> str:
    try:
        file_identity(video)
    except InputError as error:
        return str(error)
    return ""


def _size(path: str) -> int:
    with suppress(OSError):
        return Path(path).stat().st_size
    return 0


def _follow(
    news: Generator[News, None, None],
    rows: list[int],
    outcomes: list[Outcome],
    folder: Path,
    progress: Progress,
    on_outcome: Callable[[Outcome], None],
) -> None:
    shares = [0.0] * len(rows)
    finished = written = 0
    written_s = time.monotonic()
    with closing(news):
        for item in news:
            if item is not None:
                number, told = item
                if isinstance(told, Reply):
                    before = outcomes[rows[number]]
                    outcomes[rows[number]] = before._replace(
                        status="failed" if told.fault else "done",
                        message=told.fault,
                        figures=before.figures | told.figures,
                    )
                    shares[number], finished = 1.0, finished + 1
                    on_outcome(outcomes[rows[number]])
                else:
                    shares[number] = max(shares[number], 0.95 * told)
            if written < finished and time.monotonic() > written_s + _TABLE_EVERY_S:
                written, written_s = finished, time.monotonic()
                with suppress(InputError):  # a spreadsheet may have it open; the last write reports that
                    write_table(outcomes, folder)
            progress(f"{finished} of {len(rows)} videos", sum(shares) / len(rows))
