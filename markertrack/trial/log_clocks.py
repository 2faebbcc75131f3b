"""Which leg each of a trial's logs belongs to, and its clock."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from markertrack import sensors
from markertrack.base.progress import Progress
from markertrack.base.siblings import sync
from markertrack.trial.contents import AttachedLog
from markertrack.trial.edits import RoleEdit, SyncEdit, latest
from markertrack.trial.results import digest
from markertrack.trial.synced_log import SyncedLog, manual_alignment

if TYPE_CHECKING:
    from markertrack.trial.document import Document


def synced_log(main: "Document", attached: AttachedLog, progress: Progress) -> SyncedLog:
    def compute() -> SyncedLog:
        names = {channel.name for channel in attached.log.channels}
        roles = {name: role for name, role in _roles(main, attached).items() if name in names}
        log = sync.with_roles(attached.log, roles) if roles else attached.log
        feet = {channel.side for channel in log.channels if channel.side}
        legs = [leg for leg in main.known_legs if leg.side in feet] or main.known_legs
        manual = manual_alignment(attached, latest(main.edits, SyncEdit).get(attached.sha256), main.clock)
        leg, alignment = legs[0], manual or _aligned(legs[0], attached, log, progress)
        if alignment.clock is None and len(legs) > 1 and (second := _aligned(legs[1], attached, log, progress)).clock:
            leg, alignment = legs[1], second
        sides = tuple(own.side for own in legs) if len(feet) > 1 else (leg.side,)
        return SyncedLog(attached.name, attached.sha256, log, alignment, sides)

    return main.results.get(log_key(main, attached), compute)


def log_key(main: "Document", attached: AttachedLog) -> str:
    manual = (attached.given_clock, latest(main.edits, SyncEdit).get(attached.sha256))
    return f"log/{digest(list(alignment_keys(main, attached)), manual)}"


def alignment_keys(main: "Document", attached: AttachedLog) -> Iterator[str]:
    return (_alignment_key(leg, attached) for leg in main.known_legs)


def _alignment_key(leg: "Document", attached: AttachedLog) -> str:
    inputs = (
        leg.contents.tracks_digest,
        leg.time_scale,
        leg.settings.side,
        _roles(leg, attached),
        *leg.way_of_proposing,
    )
    return f"alignment/{digest(attached.reading_digest, *inputs)}"


def _roles(leg: "Document", attached: AttachedLog) -> dict[str, str]:
    edits = (edit for edit in leg.edits if isinstance(edit, RoleEdit))
    return {edit.channel: edit.role for edit in edits if edit.log_sha256 == attached.sha256}


def _aligned(leg: "Document", attached: AttachedLog, log: sync.SensorLog, progress: Progress) -> sync.Alignment:
    key = _alignment_key(leg, attached)
    return leg.results.get(key, lambda: sensors.align_log(log, *leg.as_tracked(), leg.side, progress))
