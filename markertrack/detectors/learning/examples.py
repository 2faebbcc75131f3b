"""Trials made ready for a detector: one scheme, and each trial's signals with the labels of its usable strides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from markertrack import gait
from markertrack.base.arrays import Ints
from markertrack.detectors.inputs import LONGEST_GAP_S
from markertrack.detectors.interface import Detector
from markertrack.detectors.recording import Labels, Recording, labels_of, origins_of, recording_of
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document
from markertrack.trial.results import digest

SchemeChoice = Scheme | str | Path | None
FEWEST_STRIDES = 5
CONTEXT_S = 3.0  # of the signals round the labels are kept


@dataclass(frozen=True, eq=False)
class Example:
    document: Document
    recording: Recording
    labels: Labels

    @property
    def strides(self) -> Ints:
        return np.unique(self.labels.stride)

    @property
    def reviewed_strides(self) -> int:
        return len(np.setdiff1d(self.labels.stride, self.labels.stride[~self.labels.reviewed]))

    @property
    def digest(self) -> str:
        contents = self.document.contents
        return digest(contents.source.fingerprint, [log.sha256 for log in contents.logs], self.document.side)


def as_scheme(choice: Scheme | str | Path) -> Scheme:
    return choice if isinstance(choice, Scheme) else gait.load_scheme(choice)


def same_phases(one: Scheme, other: Scheme) -> bool:
    return [phase[:2] for phase in one.phases] == [phase[:2] for phase in other.phases]


def scheme_for(detector: Detector, documents: Sequence[Document], choice: SchemeChoice) -> Scheme:
    """The one asked for; or the trials' own, if the detector can give it; or the detector's."""
    if choice is not None:
        scheme = as_scheme(choice)
        if detector.phase_map(scheme) is None:
            raise InputError(
                f"{detector.name} tells the phases of the scheme '{detector.scheme}', and those of '{scheme.name}' "
                "cannot be read from them. Leave out ⟦scheme⟧, or use the detector `sequence`, which learns any scheme."
            )
        return scheme
    schemes = [document.settings.scheme for document in documents]
    if schemes and all(same_phases(s, schemes[0]) for s in schemes) and detector.phase_map(schemes[0]) is not None:
        return schemes[0]
    if detector.scheme:
        return gait.load_scheme(detector.scheme)
    names = ", ".join(dict.fromkeys(scheme.name for scheme in schemes))
    raise InputError(f"The trials are labelled in different schemes ({names}). Choose one with ⟦scheme⟧.")


def with_aligned_logs(documents: Sequence[Document], log: int | None, warn: Callable[[str], None]) -> list[Document]:
    """A study goes on without the trials that have none. A lone trial is left to be refused for its own cause."""
    kept, passed_over = [], []
    for document, origin in zip(documents, origins_of(documents), strict=True):
        logs = document.logs if log is None else document.logs[log : log + 1]
        if any(np.isfinite(synced.time_s).any() for synced in logs):
            kept.append(document)
        elif logs:
            passed_over.append(f"{origin} is passed over: its log {logs[0].name} is not aligned with its labels.")
        else:
            passed_over.append(f"{origin} is passed over: it has no {'sensor log' if log is None else 'such log'}.")
    for message in passed_over if kept else ():
        warn(message)
    return kept or list(documents)


def examples_of(
    documents: Sequence[Document],
    scheme: Scheme,
    check: Callable[[Recording], object],
    *,
    angles: bool,
    log: int | None,
    reviewed_only: bool,
    one_leg: bool = False,
) -> list[Example]:
    """One for each trial, or for each leg where both are labelled and both wore the same sensors."""
    if not documents:
        raise InputError("No trial was given. Name at least one.")
    examples: list[Example] = []
    for trial, origin in zip(documents, origins_of(documents), strict=True):
        document, recording = recording_of(trial, origin, check, angles=angles, log=log)
        if absent := gait.missing_kinds(document.labelling, scheme):
            raise InputError(
                f"{origin} lacks {', '.join(absent)} in most strides, so the phases of '{scheme.name}' are not "
                "labelled in it. Use ⟦scheme=stance-swing⟧, or add those events in the window."
            )
        labels = labels_of(document, scheme)
        if len(labels.phase) and not labels.near(recording.time_s, 0).any():
            raise InputError(
                f"{recording.origin} does not overlap the labelled strides. Check ⟦sensor_offset⟧, or align the log "
                "in the window."
            )
        example = _example(document, recording, labels, reviewed_only)
        if len(documents) > 1 and not len(example.strides):
            raise InputError(f"{origin} has no {_usable(reviewed_only)}. Leave it out, or label it in the window.")
        for other in examples:
            if example.digest == other.digest and document.overlaps(other.document):
                raise InputError(
                    f"{origin} and {other.document.origin or 'an earlier trial'} cover the same part of the same "
                    "recording, so a test stride could be trained on. Leave one out."
                )
        examples.append(example)
        for leg in document.legs if recording.has_both_legs and not one_leg else ():
            if leg.side != document.side and not gait.missing_kinds(leg.labelling, scheme):
                second = _example(leg, replace(recording, side=leg.side), labels_of(leg, scheme), reviewed_only)
                examples += [second] if len(second.strides) else []
    if (count := sum(len(example.strides) for example in examples)) < FEWEST_STRIDES:
        where = origins_of(documents)[0] + " has" if len(documents) == 1 else "The trials have"
        raise InputError(
            f"{where} too few strides: {count} {_usable(reviewed_only)}, and at least {FEWEST_STRIDES} are needed. "
            f"{'Review more strides' if reviewed_only else 'Record a longer walk'}, or add trials."
        )
    return examples


def _example(leg: Document, recording: Recording, labels: Labels, reviewed_only: bool) -> Example:
    labels = _recorded(labels, recording)
    if reviewed_only:
        labels = labels.of_strides(np.setdiff1d(labels.stride, labels.stride[~labels.reviewed]))
    return Example(leg, recording.rows(labels.near(recording.time_s, CONTEXT_S)), labels)


def trial_numbers(examples: Sequence[Example]) -> list[int]:
    """From 1. Two legs of one trial share theirs."""
    trials = list(dict.fromkeys(example.document.main for example in examples))
    return [trials.index(example.document.main) + 1 for example in examples]


def _usable(reviewed_only: bool) -> str:
    return f"whole, {'reviewed' if reviewed_only else 'labelled'} strides with signals throughout"


def _recorded(labels: Labels, recording: Recording) -> Labels:
    """The strides that lie within the recording, and not across a gap in it."""
    edges_s = np.concatenate([[-np.inf], recording.time_s, [np.inf]])
    gap = np.flatnonzero(np.diff(edges_s) > LONGEST_GAP_S)
    following = np.searchsorted(edges_s[gap + 1], labels.start_s, side="right")
    return labels.of_strides(np.setdiff1d(labels.stride, labels.stride[edges_s[gap][following] < labels.end_s]))
