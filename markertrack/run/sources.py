"""Logs that a user names in place of a trial. The commands and the Python interface read them alike."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.run.logs import attach_log
from markertrack.run.options import Pairs
from markertrack.run.parsing import listed, parse_pairs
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


def phase_names(pairs: Pairs | None, column: str | None, **others: object) -> dict[str, str]:
    """The pairs of `map`, once it is clear that the options of `evaluate` go together."""
    if column is None and pairs:
        raise InputError("⟦map⟧ names the values of a log's own column of phases. Add ⟦column⟧, or leave it out.")
    if column is not None and (given := [name for name, value in others.items() if value]):
        raise InputError(
            f"⟦column⟧ scores the phases in the log as they are, so ⟦{given[0]}⟧ has no part. Leave it out."
        )
    if isinstance(pairs, Mapping):
        return {str(theirs): str(ours) for theirs, ours in pairs.items()}
    names = {}
    for text in listed(pairs):
        theirs, _, ours = (part.strip() for part in text.rpartition("="))
        if not theirs or not ours:
            raise InputError(f"⟦map⟧ {text!r} cannot be read. Write it as THEIRS=OURS, such as SW=swing.")
        names[theirs] = ours
    return names


def check_log_options(paths: Iterable[Path], **options: object) -> None:
    """Refuse an option that would be ignored, since every input is a trial."""
    given = [name for name, value in options.items() if value is not None]
    if given and all(map(names_a_trial, paths)):
        raise InputError(
            f"⟦{given[0]}⟧ describes a log, and a trial keeps its own. "
            "Leave it out here, and give it to `markertrack run`."
        )
