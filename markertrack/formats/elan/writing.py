"""A trial as an .eaf file: a tier for each scheme, and tiers for flags and spans."""

import mimetypes
import os
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from markertrack import gait
from markertrack.errors import InputError
from markertrack.formats.elan import tiers
from markertrack.formats.elan.tiers import Annotation
from markertrack.formats.task import Task
from markertrack.gait.model import Scheme
from markertrack.results.naming import one_line
from markertrack.results.tables import strides_table
from markertrack.trial import find_video
from markertrack.version import __version__

_FLAG_MS = 100  # long enough to click on


def write(task: Task, stage: Path) -> None:
    from pympi import Elan

    name = f"{task.name}.eaf"
    _refuse_to_replace_work(task.folder / name)
    eaf = Elan.Eaf(author=f"MarkerTrack {__version__}")
    eaf.adocument["DATE"] = datetime.now(UTC).isoformat(timespec="seconds")
    eaf.header.update(MEDIA_FILE="", TIME_UNITS="milliseconds")
    eaf.remove_tier("default")
    eaf.add_language("und", "http://cdb.iso.org/lg/CDB-00130975-001", "undetermined (und)")
    eaf.properties.clear()
    _link_video(eaf, task)
    if early := sum(event.time_s < 0 for leg in task.legs for event in leg.events()):
        task.warn(f"ELAN has no time before 0, so {name} leaves out the {early} events that come earlier.")
    tier_types = {scheme: _add_vocabulary(eaf, scheme) for scheme in _schemes(task)}
    for leg in task.legs:
        side = leg.document.side if len(task.legs) > 1 else None
        for scheme, tier_type in tier_types.items():
            phases = [
                Annotation(_file_ms(phase.start_s, task), _file_ms(phase.end_s, task), phase.name)
                for phase in gait.phases(leg.document.labelling, scheme)
                if not task.reviewed_only or phase.stride in leg.reviewed_strides
            ]
            _add_tier(eaf, tiers.of_leg(scheme.name, side), phases, task, tier_type)
        if flags := _flags(leg):
            _add_tier(eaf, tiers.of_leg(tiers.REVIEW_TIER, side), flags, task)
    for tier, annotations in _spans(task).items():
        if annotations:
            _add_tier(eaf, tier, annotations, task)
    eaf.add_property("lastUsedAnnotationId", eaf.maxaid)
    eaf.to_file(str(stage / name))


def _refuse_to_replace_work(path: Path) -> None:
    if path.is_file() and (changed := tiers.read_tiers(path).changed):
        raise InputError(
            f"{path} holds work done in ELAN (on the tier {changed[0][:40]!r}), which this export would replace. "
            "Export to another folder, or move that file."
        )


def _schemes(task: Task) -> list[Scheme]:
    """The chosen one first."""
    by_name: dict[str, Scheme] = {}
    for scheme in (task.scheme, task.document.settings.scheme, *map(gait.load_scheme, gait.BUILT_IN_SCHEMES)):
        suits = scheme.name != "running" or "running" in set(strides_table(task.document, scheme)["gait"])
        if scheme is task.scheme or (suits and not gait.missing_kinds(task.document.labelling, scheme)):
            by_name.setdefault(scheme.name, scheme)
    return list(by_name.values())


def _file_ms(time_s: float, task: Task) -> int:
    """ELAN plays the file at its own speed, so a slow-motion trial's times are stretched to match."""
    main = task.document.main
    if main.contents.speed_changes:
        return round(1000 * float(np.interp(time_s, main.clock.time_s, main.contents.tracks.time_s)))
    return max(round(1000 * time_s / main.time_scale), 0)


def _link_video(eaf: Any, task: Task) -> None:
    source = task.document.contents.source
    if source.kind != "video":
        return
    if source.continued_by or os.path.isdir(source.path):
        task.warn(f"ELAN plays one file, so {task.name}.eaf names no video. Join the recording into one, and link it.")
        return
    video = find_video(task.path, source)
    if video is None:
        task.warn(f"The video {source.name} was not found. Put it beside {task.name}.eaf for ELAN to show it.")
        link = f"./{source.name}"
    else:
        try:
            link = Path(os.path.relpath(video.resolve(), task.folder.resolve())).as_posix()
            link = link if link.startswith("../") else f"./{link}"
        except ValueError:  # on another drive
            link = f"file:///{video.resolve().as_posix()}"
    link = "".join(sign if sign.isprintable() else "_" for sign in link)
    kind = mimetypes.guess_type(source.name)[0] or ""
    eaf.add_linked_file(link, link, kind if kind.startswith("video/") else "video/*")


def _add_vocabulary(eaf: Any, scheme: Scheme) -> str:
    """Makes ELAN offer the scheme's phases in a list. Returns the tier type that does so."""
    eaf.add_controlled_vocabulary(scheme.name)
    for phase in scheme.phases:
        eaf.add_cv_entry(scheme.name, phase.name, [(phase.name, "und", phase.title)])
    tier_type = f"{scheme.name} phase"
    settings = {"LINGUISTIC_TYPE_ID": tier_type, "TIME_ALIGNABLE": "true", "CONTROLLED_VOCABULARY_REF": scheme.name}
    eaf.add_linguistic_type(tier_type, param_dict=settings)
    return tier_type


def _add_tier(eaf: Any, name: str, rows: Iterable[Annotation], task: Task, tier_type: str = "default-lt") -> None:
    kept = [row for row in rows if row.end_ms > row.start_ms]  # ELAN has no annotation without length
    eaf.add_tier(name, tier_type, part=one_line(task.document.settings.subject) or None)
    for row in kept:
        eaf.add_annotation(name, *row)
    eaf.add_property(tiers.DIGEST_PROPERTY + name, tiers.digest(kept))


def _flags(leg: Task) -> list[Annotation]:
    flags: dict[int, list[str]] = defaultdict(list)
    for event in leg.events():
        if event.needs_review:
            flags[_file_ms(event.time_s, leg)].append(f"{event.kind}: {one_line('; '.join(event.reasons))}")
    starts_ms = sorted(flags)
    return [
        Annotation(start_ms, min([start_ms + _FLAG_MS, *starts_ms[place + 1 : place + 2]]), " | ".join(flags[start_ms]))
        for place, start_ms in enumerate(starts_ms)
    ]


def _spans(task: Task) -> dict[str, list[Annotation]]:
    document = task.document
    remarks = {
        tiers.EXCLUDED_TIER: [
            Annotation(_file_ms(blank.start_s, task), _file_ms(blank.end_s, task), "excluded")
            for blank in document.labelling.blanks
            if blank.reason == "excluded"
        ],
    }
    for span in document.spans:  # annotations on one tier cannot overlap, so some spans go on further tiers
        row = Annotation(_file_ms(span.start_s, task), _file_ms(span.end_s, task), one_line(span.name))
        tier, number = tiers.NAMED_SPANS_TIER, 1
        while remarks.get(tier) and remarks[tier][-1].end_ms > row.start_ms:
            number += 1
            tier = f"{tiers.NAMED_SPANS_TIER} {number}"
        remarks.setdefault(tier, []).append(row)
    return remarks
