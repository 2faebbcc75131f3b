"""Logs that a user names in place of a trial. The commands and the Python interface read them alike."""

from collections.abc import Callable, Iterable
from pathlib import Path

from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.run.options import Pairs
from markertrack.run.parsing import parse_pairs
from markertrack.run.reading import attach_log
from markertrack.run.request import LogRequest
from markertrack.trial import names_a_trial
from markertrack.video import VIDEO_SUFFIXES


def read_log(path: Path, rate_hz: float | None, channel: Pairs | None, warn: Callable[[str], None]) -> sync.SensorLog:
    if names_a_trial(path):
        raise InputError(f"{path} is a trial or a folder, where a sensor log is needed. Give the log itself.")
    if path.suffix.lower() in VIDEO_SUFFIXES:
        raise InputError(f"{path} is a video. Make a trial of it with `markertrack run`, and give that.")
    log = attach_log(LogRequest(path, rate_hz, roles=parse_pairs(channel, "channel"))).log
    if damaged := sum(lines.last - lines.first + 1 for lines in log.skipped if lines.damaged):
        warn(f"{path}: {damaged} damaged lines were skipped. `markertrack inspect` lists them.")
    return log


def check_log_options(paths: Iterable[Path], **options: object) -> None:
    """Refuse an option that would be ignored, since every input is a trial."""
    given = [name for name, value in options.items() if value is not None]
    if given and all(map(names_a_trial, paths)):
        raise InputError(
            f"⟦{given[0]}⟧ describes a log, and a trial keeps its own. "
            "Leave it out here, and give it to `markertrack run`."
        )
