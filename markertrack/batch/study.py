"""A folder as a study: its trials and the videos that have none yet. It keeps nothing beyond what a batch writes."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct

from markertrack import tracking
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.batch import receipts
from markertrack.batch.folders import REGISTER_NAME, assign_folders, content_of, read_register, sole_batch
from markertrack.batch.jobs import Entry, Job, Outcome, Reply
from markertrack.batch.processes import run_locally, usable_cores
from markertrack.batch.scanning import scan_folder
from markertrack.batch.table import TABLE_NAME, refuse_foreign_table, write_table
from markertrack.errors import InputError, text_of
from markertrack.results.overview import overview
from markertrack.results.summary import summary_of
from markertrack.trial import TRIAL_NAME, Source, TrialFile, database, further_parts
from markertrack.video import fingerprint


class Glance(NamedTuple):
    """What a trial's file tells without being loaded."""

    sources: tuple[Source, ...]  # the main one first
    subject: str  # as the run was given it
    revision: database.Revision


@dataclass(frozen=True)
class Row:
    name: str
    video: Path | None
    trial: Path | None = None
    log: str | None = None  # of the same name, beside a video that has no trial
    subject: str = ""
    recorded_at: float | None = None  # the recording's time of last change, in seconds since 1970
    figures: dict[str, Any] | None = None  # the columns of batch.csv; None until `with_figures` has loaded the trial
    fault: str = ""
    version: tuple[int, ...] = ()  # of the trial's file, when the figures held

    @property
    def to_review(self) -> int:
        return int(self.figures["events_to_review"] + self.figures["gaps_to_review"]) if self.figures else 0


class _Settings(Struct):
    subject: str = ""


class _Header(Struct):
    source: Source
    settings: _Settings


def glance_at(trial: Path) -> Glance:
    with database.transaction(trial, "read") as connection:
        stored = connection.execute("SELECT data FROM parts WHERE name IN ('header', 'other/header') ORDER BY name")
        try:
            headers = [msgspec.json.decode(data, type=_Header) for (data,) in stored]
            sources = tuple(header.source for header in headers)
            return Glance(sources, headers[0].settings.subject, database.read_revision(connection))
        except (msgspec.MsgspecError, IndexError, TypeError) as error:
            raise database.damaged(trial, error) from error


def list_study(
    folder: Path, earlier: Sequence[Row] = (), progress: Progress = no_progress, *, by_content: bool = True
) -> list[Row]:
    """No trial is loaded. Figures come from the batch's receipt or an `earlier` listing, if nothing changed since.

    Without `by_content` no video is read either, and one that was renamed or replaced is paired by its name alone.
    """
    folder = folder.resolve()
    trials = list(_trials_under(folder, progress))
    videos, listed = _videos_of(folder), _read_table(folder)
    known = {row.trial: row for row in earlier if row.trial}
    rows, places = [], _Places(videos, by_content)
    for number, trial in enumerate(trials):
        progress("Reading the folder", number / len(trials))
        try:
            glance = glance_at(trial)
        except InputError as error:
            rows.append(Row(_name_of(trial, folder), None, trial, fault=text_of(error)))
            continue
        video, *_ = (places.claim(source, trial) for source in glance.sources)
        version = (*glance.revision, round(_changed_at(trial) or 0))
        row = known.get(trial)
        figures = row.figures if row and row.version == version else None
        figures = figures or _receipts_figures(trial, glance)
        name = videos[video].label if video in videos else _name_of(trial, folder)
        subject = figures["subject"] if figures else glance.subject
        recorded_at = _changed_at(video or Path(glance.sources[0].path))
        rows.append(Row(name, video, trial, None, subject, recorded_at, figures, "", version))
    faults = {outcome.video: outcome.message for outcome in listed if outcome.status == "failed"}
    for video, entry in videos.items():
        if video not in places.claimed:
            fault = faults.get(entry.label, "")
            rows.append(Row(entry.label, video, None, entry.namesake_log, "", _changed_at(video), fault=fault))
    return sorted(rows, key=lambda row: row.name.casefold())


def with_figures(row: Row) -> Row:
    """This loads the trial."""
    if row.trial is None or row.figures or row.fault:
        return row
    try:
        figures = overview(summary_of(TrialFile(row.trial).document.analyse()))
    except InputError as error:
        return replace(row, fault=text_of(error))
    return replace(row, subject=figures["subject"], figures=figures)


def process(
    folder: Path,
    rows: Sequence[Row],
    *,
    profile: Path | None = None,
    subject_from_folder: bool = False,
    progress: Progress = no_progress,
    on_outcome: Callable[[Outcome], None] = lambda outcome: None,
) -> None:
    """Run these videos as a batch into the folder would, and leave its other trials alone."""
    shared: dict[str, Any] = {}
    if profile is not None:
        tracking.load_profile(profile)
        shared["profile"] = str(profile.absolute())
    entries = [_entry_of(row, shared, subject_from_folder) for row in rows]
    with sole_batch(folder):
        contents = []
        for number, entry in enumerate(entries):
            progress("Looking at the videos", number / len(entries))
            contents.append(content_of(entry.video))
        names = assign_folders(entries, contents, folder, TABLE_NAME)
        outcomes = [_outcome(name, entry) for name, entry in zip(names, entries, strict=True)]
        _update_table(folder, outcomes)
        jobs = [
            Job(
                str(entry.video),
                str(folder / name),
                entry.options,
                receipts.signature(entry.video, content, entry.options),
            )
            for entry, content, name in zip(entries, contents, names, strict=True)
        ]
        shares = [0.0] * len(jobs)
        try:
            with closing(run_locally(jobs, max(usable_cores() - 1, 1))) as news:  # a core is left for the operator
                for number, told in filter(None, _reporting(news, shares, progress)):
                    shares[number] = 1.0 if isinstance(told, Reply) else max(shares[number], 0.95 * told)
                    if isinstance(told, Reply):
                        outcomes[number] = outcomes[number]._replace(
                            status="failed" if told.fault else "done", message=told.fault, figures=told.figures
                        )
                        with suppress(InputError):  # a spreadsheet may have it open; the last write reports that
                            _update_table(folder, outcomes)
                        on_outcome(outcomes[number])
        finally:
            _update_table(folder, outcomes)


def trial_path_for(folder: Path, row: Row) -> Path | None:
    """Where a batch would keep this video's trial, now listed as done; None if the folder is busy or that is taken."""
    entry = _entry_of(row, {}, subject_from_folder=False)
    with suppress(InputError), sole_batch(folder):
        (name,) = assign_folders([entry], [content_of(entry.video)], folder, TABLE_NAME)
        if not os.path.lexists(folder / name / TRIAL_NAME):
            _update_table(folder, [_outcome(name, entry)._replace(status="done")])
            return folder / name / TRIAL_NAME
    return None


class _Places:
    """Which of the folder's videos each trial was made from."""

    def __init__(self, videos: dict[Path, Entry], by_content: bool) -> None:
        self._videos, self._by_content = videos, by_content
        self._by_label = {entry.label: video for video, entry in videos.items()}
        self.claimed: set[Path] = set()

    def claim(self, source: Source, trial: Path) -> Path | None:
        if source.kind != "video":
            return None
        video = Path(source.path)
        # A camera's card starts its numbers again, so a newer file of a known name may be another walk.
        is_sure = video in self._videos and _written_at(video) <= (_changed_at(trial) or 0)
        if video not in self._videos:  # the study may have moved
            parts = PureWindowsPath(source.path).parts
            tails = ("/".join(parts[start:]) for start in range(len(parts)))
            video = next((self._by_label[tail] for tail in tails if tail in self._by_label), video)
        if self._by_content and not is_sure:
            others = (other for other in self._videos if other not in self.claimed)
            found = next((each for each in chain([video], others) if _holds(each, source)), None)
            if found is None:
                return None
            video = found
        self.claimed |= {video, *further_parts(source, video)}
        return video if os.path.exists(video) else None


def _holds(video: Path, source: Source) -> bool:
    return _content((video, *further_parts(source, video)), _written_at(video)) == source.fingerprint


@lru_cache(4096)
def _content(parts: tuple[Path, ...], written_at: float) -> str:
    with suppress(InputError, OSError):
        return fingerprint(parts[0], parts[1:])
    return ""


def _written_at(path: Path) -> float:
    """A copy may keep its original's time of last change."""
    with suppress(OSError):
        return max((status := path.stat()).st_mtime, status.st_ctime)
    return 0.0


def _trials_under(folder: Path, progress: Progress) -> Iterator[Path]:
    for place, folders, files in os.walk(folder):
        progress("Reading the folder", 0)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(place, name) for name in sorted(files) if name.endswith(".mtrk") and name[0] != ".")


def _videos_of(folder: Path) -> dict[Path, Entry]:
    """Those under the folder, and those elsewhere that a batch was to run into it."""
    entries = [Entry(Path(owner.path), owner.label, {}) for owner in read_register(folder / REGISTER_NAME).values()]
    entries = [entry for entry in entries if os.path.isfile(entry.video)]
    with suppress(InputError):  # it has none of its own
        entries += scan_folder(folder, folder, lambda message: None)
    return {entry.video.resolve(): entry for entry in entries}


def _name_of(trial: Path, folder: Path) -> str:
    named = trial.parent if trial.name == TRIAL_NAME and trial.parent != folder else trial
    return named.relative_to(folder).as_posix()


def _changed_at(path: Path) -> float | None:
    with suppress(OSError):
        return path.stat().st_mtime
    return None


def _receipts_figures(trial: Path, glance: Glance) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, msgspec.MsgspecError):
        receipt = msgspec.json.decode(trial.with_name(receipts.RECEIPT_NAME).read_bytes(), type=receipts.Receipt)
        if trial.name == TRIAL_NAME and receipt.revision == glance.revision:
            return receipt.figures
    return None


def _entry_of(row: Row, shared: dict[str, Any], subject_from_folder: bool) -> Entry:
    if row.video is None:
        raise InputError(f"{row.name} has no video to run.")
    options = shared | ({"sensors": [row.log]} if row.log else {})
    if subject_from_folder and "/" in row.name:
        options["subject"] = row.name.partition("/")[0]
    return Entry(row.video, row.name, options)


def _outcome(name: str, entry: Entry) -> Outcome:
    logs = "; ".join(Path(log).name for log in entry.options.get("sensors", ()))
    return Outcome(name, entry.label, logs, "pending", "", {})


def _reporting(news: Iterator[Any], shares: list[float], progress: Progress) -> Iterator[Any]:
    for item in news:
        yield item
        progress(f"Processed {shares.count(1.0)} of {len(shares)}", sum(shares) / len(shares))


def _read_table(folder: Path) -> list[Outcome]:
    with suppress(sync.LogError, ValueError, KeyError):
        header, *rows = filter(None, sync.read_rows(folder / TABLE_NAME))
        records: list[dict[str, Any]] = [dict(zip(header, row, strict=False)) for row in rows]
        return [
            Outcome(each["trial"], each["video"], each.get("log", ""), each["status"], each.get("message", ""), each)
            for each in records
        ]
    return []


def _update_table(folder: Path, outcomes: Sequence[Outcome]) -> None:
    """The other rows stay. A trial that was there before any table is listed too, or an export would leave it out."""
    refuse_foreign_table(folder / TABLE_NAME, folder)
    before = _read_table(folder) or [
        Outcome(trial.parent.name, "", "", "done", "", {}) for trial in sorted(folder.glob(f"[!.]*/{TRIAL_NAME}"))
    ]
    write_table(list({outcome.trial: outcome for outcome in (*before, *outcomes)}.values()), folder)
