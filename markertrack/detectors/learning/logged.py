"""Judging the phases that a device wrote into its own log."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Ints
from markertrack.base.siblings import sync
from markertrack.detectors.inputs import listed
from markertrack.detectors.learning.evaluation import report_of
from markertrack.detectors.learning.examples import SchemeChoice, as_scheme, examples_of, with_aligned_logs
from markertrack.detectors.learning.scores import LOGGED_WITHIN_S, Tally, percent
from markertrack.detectors.recording import Recording, origins_of, recording_of
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document

NO_PHASE = "none"
_MOST_VALUES = 32
_EVENT_NAMES = {
    **dict.fromkeys(("hs", "ic", "heelstrike", "footstrike", "heelcontact"), "initialcontact"),
    **dict.fromkeys(("to", "fo", "footoff"), "toeoff"),
    **dict.fromkeys(("ff", "flatfoot"), "footflat"),
    "ho": "heeloff",
}


def evaluate_column(
    documents: Sequence[Document],
    column: str,
    *,
    names: Mapping[str, str] = {},
    scheme: SchemeChoice = None,
    log: int | None = None,
    reviewed_only: bool = False,
) -> dict[str, Any]:
    """Score a column of the trials' logs as `evaluate` scores a detector. `names` maps its values to phases or events.

    A value holds until the next one, so a column of sparse marks serves as well as one that is filled in every row.
    """
    if not documents:
        raise InputError("No trial was given. Name at least one.")
    warnings: list[str] = []
    documents = with_aligned_logs(documents, log, warnings.append)

    def check(recording: Recording) -> sync.TextChannel:
        return _column_of(recording, column)

    legs = [
        recording_of(d, origin, check, angles=False, log=log)
        for d, origin in zip(documents, origins_of(documents), strict=True)
    ]
    values = list(dict.fromkeys(label for _, recording in legs for label in check(recording).labels))
    candidates = [as_scheme(scheme)] if scheme else _schemes_of(documents)
    chosen, phases = _fitting_scheme(candidates, column, values, names)
    sided = [_leg_named(leg, recording, check(recording).name) for leg, recording in legs]
    examples = examples_of(sided, chosen, check, angles=False, log=log, reviewed_only=reviewed_only, one_leg=True)
    tally, rows = Tally(chosen, LOGGED_WITHIN_S), list[dict[str, Any]]()
    for example in examples:
        before = tally.confusion.copy()
        tally.add(example.recording.time_s, _held(check(example.recording), phases), example.labels)
        own = tally.confusion - before
        row = {"name": f"trial {len(rows) + 1}", "strides": len(example.strides), "samples": int(own.sum())}
        rows.append(row | {"accuracy_pct": percent(np.trace(own), own.sum()), "convergence": []})
    phase_names = [phase.name for phase in chosen.phases]
    if never := [name for n, name in enumerate(phase_names) if n not in phases.values()]:
        warnings.append(f"No value of '{column}' stands for {listed(never)}. A coarser ⟦scheme⟧ may be fairer to it.")
    about = {"detector": "column", "channels": [check(legs[0][1]).name], "split": "none", "optimizer": None, "seed": 0}
    result = report_of(about, chosen, examples, tally, rows, warnings)
    return result | {
        "column": check(legs[0][1]).name,
        "map": {value: phase_names[phase] if phase >= 0 else None for value, phase in phases.items()},
        "event_delay_ms": {event: row["bias_ms"] for event, row in result["events"].items()},
    }


def _column_of(recording: Recording, column: str) -> sync.TextChannel:
    """As text. Phases that are logged as numbers are read as their digits."""
    names = [*(text.name for text in recording.texts), *recording.names]
    folded = [name.casefold() for name in names]
    if column.casefold() not in folded:
        raise InputError(f"{recording.origin} has no column called '{column}'; it has {listed(names, 20)}.")
    place = names.index(column) if column in names else folded.index(column.casefold())
    if place < len(recording.texts):
        text = recording.texts[place]
    else:
        numbers = recording.values[:, place - len(recording.texts)]
        distinct = np.unique(numbers[np.isfinite(numbers)])
        codes = np.where(np.isfinite(numbers), np.searchsorted(distinct, numbers), -1).astype(np.int32)
        text = sync.TextChannel(names[place], tuple(f"{number:g}" for number in distinct[: _MOST_VALUES + 1]), codes)
    if not 0 < len(text.labels) <= _MOST_VALUES:
        holds = f"more than {_MOST_VALUES} different values" if text.labels else "nothing"
        raise InputError(f"{recording.origin}: '{text.name}' holds {holds}, so it is no column of phases.")
    return text


def _leg_named(leg: Document, recording: Recording, column: str) -> Document:
    """A log of both feet may have a column of phases for each."""
    side = sync.side_named(column, [*recording.names, *(text.name for text in recording.texts)])
    found = next((other for other in leg.known_legs if other.side == (side or leg.side)), None)
    if found is None:
        raise InputError(
            f"{recording.origin}: '{column}' is named for the {side} leg, and the trial labels the {leg.side} one. "
            "Choose that leg's column, or run the trial again with ⟦side⟧."
        )
    return found


def _schemes_of(documents: Sequence[Document]) -> list[Scheme]:
    schemes = [documents[0].settings.scheme, *map(gait.load_scheme, gait.BUILT_IN_SCHEMES)]
    labelled = [s for s in schemes if not any(gait.missing_kinds(document.labelling, s) for document in documents)]
    return labelled or schemes


def _fitting_scheme(
    schemes: list[Scheme], column: str, values: list[str], names: Mapping[str, str]
) -> tuple[Scheme, dict[str, int]]:
    """The first with a phase for every value and a value for every phase; or else the one that names most."""
    given = {_key(theirs): ours for theirs, ours in names.items()}
    if unused := [theirs for theirs in names if _key(theirs) not in map(_key, values)]:
        raise InputError(f"⟦map⟧ names {listed(unused)}, which '{column}' never holds; it holds {listed(values, 32)}.")
    fits = []
    for scheme in schemes:
        found = {value: _phase_named(given.get(_key(value), value), scheme) for value in values}
        fits.append((scheme, {value: phase for value, phase in found.items() if phase is not None}))
    scheme, phases = max(fits, key=lambda f: (len(f[1]), len(set(f[1].values()) - {-1}) == len(f[0].phases)))
    if unknown := [value for value in values if value not in phases]:
        ours = [phase.name for phase in scheme.phases]
        shown = [f"{value} (as {given[_key(value)]})" if _key(value) in given else value for value in unknown]
        raise InputError(
            f"'{column}' holds {listed(shown, 32)}, and the scheme '{scheme.name}' has no such phase. Say what each "
            f"is, as in ⟦map={unknown[0]}={ours[0]}⟧: {', '.join(ours)}, or {NO_PHASE}. ⟦scheme⟧ chooses other phases."
        )
    return scheme, phases


def _key(value: str) -> str:
    with suppress(ValueError):
        return f"{float(value):g}"
    return re.sub(r"[\W_]", "", value.casefold()) or value


def _phase_named(name: str, scheme: Scheme) -> int | None:
    """By its name or title, or by the event at which it starts."""
    key = _key(name)
    for wanted, field in ((key, "name"), (key, "title"), (_EVENT_NAMES.get(key, key), "event")):
        for n, phase in enumerate(scheme.phases):
            if _key(getattr(phase, field)) == wanted:
                return n
    return -1 if key == NO_PHASE else None


def _held(text: sync.TextChannel, phases: Mapping[str, int]) -> Ints:
    latest = np.maximum.accumulate(np.where(text.codes >= 0, np.arange(len(text.codes)), 0))
    return np.array([*(phases[label] for label in text.labels), -1])[text.codes[latest]]
