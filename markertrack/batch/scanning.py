"""The videos under a folder, each with the log of the same name."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from markertrack.batch.jobs import Entry
from markertrack.errors import InputError
from markertrack.results.naming import OVERLAY_SUFFIX
from markertrack.video import VIDEO_SUFFIXES

LOG_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".txt", ".log", ".dat", ".jsonl")  # the likeliest first


def scan_folder(root: Path, output: Path, warn: Callable[[str], None]) -> list[Entry]:
    """Hidden files, the output folder and exported overlays are passed over."""

    def unreadable(error: OSError) -> None:
        warn(f"Cannot look into {error.filename}: {error.strerror}. Its videos are left out.")

    entries = []
    visited = {output.resolve()} - {root.resolve()}
    for place, folders, files in os.walk(root, onerror=unreadable, followlinks=True):
        folder = Path(place)
        if folder.resolve() in visited:  # a link may lead back up
            folders.clear()
            continue
        visited.add(folder.resolve())
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "__MACOSX")
        logs = logs_by_name(files)
        for name in sorted(files):
            if (
                Path(name).suffix.lower() in VIDEO_SUFFIXES
                and not name.startswith(".")
                and not name.endswith(OVERLAY_SUFFIX)
            ):
                video = (folder / name).absolute()
                label = (folder / name).relative_to(root).as_posix()
                entries.append(Entry(video, label, {}, namesake_log=paired(video, logs, warn)))
    if not entries:
        raise InputError(f"There is no video in or under {root}. Give the folder that holds them, or a list.")
    return entries


def logs_by_name(files: Iterable[str]) -> dict[str, list[str]]:
    logs = defaultdict(list)
    for name in sorted(files):
        if Path(name).suffix.lower() in LOG_SUFFIXES:
            logs[_key(Path(name))].append(name)
    return logs


def paired(video: Path, logs: dict[str, list[str]], warn: Callable[[str], None]) -> str | None:
    names = sorted(
        logs.get(_key(video), ()),
        key=lambda name: (Path(name).stem != video.stem, LOG_SUFFIXES.index(Path(name).suffix.lower())),
    )
    if len(names) > 1:
        warn(f"{video} is paired with {names[0]}, not with {', '.join(names[1:])}. To choose, give a list.")
    return str(video.with_name(names[0])) if names else None


def _key(path: Path) -> str:
    return unicodedata.normalize("NFC", path.stem).casefold()  # an SD card has WALK01.CSV for walk01.mp4
