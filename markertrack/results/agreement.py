"""How well two raters' trials of one recording agree."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from markertrack import gait
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.gait.model import EVENT_KINDS, Event, Scheme
from markertrack.results.tables import included
from markertrack.trial import Document
from markertrack.trial.edited_events import NEARBY_SHARE_OF_STRIDE, typical_stride_s
from markertrack.trial.edits import EventEdit

WORST_LISTED = 10
_BY_A_PERSON = ("edited", "shifted", "imported")
_SAME_S = 1e-6


class _Pair(NamedTuple):
    """An event as each rater has it, on A's clock. None where that rater has no such event."""

    kind: str
    a_s: float | None
    b_s: float | None
    edited: bool  # by either rater

    @property
    def time_s(self) -> float:
        return next(time_s for time_s in (self.a_s, self.b_s) if time_s is not None)

    @property
    def difference_s(self) -> float | None:
        return None if self.a_s is None or self.b_s is None else self.b_s - self.a_s


def agree(
    a: Document,
    b: Document,
    scheme: Scheme | None = None,
    *,
    names: tuple[str, str] = ("Trial A", "trial B"),
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Agreement by frame and by event, as JSON values; docs/exports.md describes them. Differences are B less A."""
    sources = a.contents.source, b.contents.source
    if sources[0].fingerprint != sources[1].fingerprint or len(a.clock.time_s) != len(b.clock.time_s):
        raise InputError(
            f"{names[0]} and {names[1]} are trials of different recordings ({sources[0].name} and {sources[1].name} "
            "differ in content). Give two trials of the same video."
        )
    for rater in (a, b):
        if not rater.is_analysed:
            rater.analyse(progress)
    progress("Comparing the labels", 0)
    if scheme is None:  # raters who marked only contacts and toe-offs have no finer phases to compare
        coarse = any(gait.missing_kinds(rater.labelling, a.settings.scheme) for rater in (a, b))
        scheme = gait.load_scheme("stance-swing") if coarse else a.settings.scheme
    if len(b.legs) > 1:
        b = next(leg for leg in b.legs if leg.side == a.side)
    elif len(a.legs) > 1:
        a = next(leg for leg in a.legs if leg.side == b.side)
    result = _of_leg(a, b, scheme, names)
    if len(a.legs) > 1 and len(b.legs) > 1 and a.opposite and b.opposite:
        progress("Comparing the labels", 0.5)
        result["other_leg"] = {"side": a.opposite.side, **_of_leg(a.opposite, b.opposite, scheme, names)}
    return result


def _of_leg(a: Document, b: Document, scheme: Scheme, names: tuple[str, str]) -> dict[str, Any]:
    labels_a, labels_b = (gait.label_columns(rater.clock.time_s, rater.labelling, scheme) for rater in (a, b))
    has_a, has_b = labels_a["phase"] != "", labels_b["phase"] != ""
    both = has_a & has_b
    if not both.any():
        raise InputError(f"{names[0]} and {names[1]} have no frame that both label. Label the same strides in each.")
    pairs = _pairs(a, b)
    edited = [pair for pair in pairs if pair.edited]
    touched = both & _in_strides_of(edited, a)
    return {
        "scheme": scheme.name,
        "phases": [phase.name for phase in scheme.phases],
        **_by_frame(labels_a["phase"][both], labels_b["phase"][both], scheme),
        "frames_only_a": int((has_a & ~has_b).sum()),
        "frames_only_b": int((has_b & ~has_a).sum()),
        "events": _by_event(pairs),
        "edited": {
            **_by_frame(labels_a["phase"][touched], labels_b["phase"][touched], scheme),
            "events": _by_event(edited),
        },
        "worst": _worst(pairs, a),
        "warnings": _warnings(a, b, scheme, len(edited)),
    }


def _by_frame(a: NDArray[Any], b: NDArray[Any], scheme: Scheme) -> dict[str, Any]:
    in_a, in_b = (np.array([rater == phase.name for phase in scheme.phases], np.int64) for rater in (a, b))
    confusion = in_a @ in_b.T
    frames = len(a)
    agreed, by_chance = int(confusion.trace()), int(confusion.sum(axis=1) @ confusion.sum(axis=0))
    return {
        "frames": frames,
        "kappa": (frames * agreed - by_chance) / (frames**2 - by_chance) if by_chance < frames**2 else None,
        "agreement_pct": round(100 * agreed / frames, 2) if frames else None,
        "confusion": confusion.tolist(),
    }


def _pairs(a: Document, b: Document) -> list[_Pair]:
    reach_s = NEARBY_SHARE_OF_STRIDE * typical_stride_s(a.events)
    b_to_a = a.time_scale / b.time_scale
    # What either rater excluded is compared in neither.
    events_a = _rescaled(included(_rescaled(included(a.events, a), 1 / b_to_a), b), b_to_a)
    events_b = included(_rescaled(included(b.events, b), b_to_a), a)
    deleted_s = {kind: _deleted_s(kind, a, b) for kind in EVENT_KINDS}
    pairs = []
    for kind in EVENT_KINDS:
        own_a, own_b = ([event for event in events if event.kind == kind] for events in (events_a, events_b))
        for of_a, of_b in _matched(own_a, own_b, reach_s):
            present = [event for event in (of_a, of_b) if event]
            edited = any(event.source in _BY_A_PERSON for event in present)
            if len(present) == 1:
                time_s, own_s = present[0].time_s, deleted_s[kind]
                edited = edited or bisect_left(own_s, time_s - reach_s) < bisect_right(own_s, time_s + reach_s)
            pairs.append(_Pair(kind, of_a.time_s if of_a else None, of_b.time_s if of_b else None, edited))
    return pairs


def _rescaled(events: Sequence[Event], factor: float) -> tuple[Event, ...]:
    return tuple(event._replace(time_s=event.time_s * factor) for event in events)


def _deleted_s(kind: str, a: Document, b: Document) -> list[float]:
    edits = (edit for edit in (*a.edits, *b.edits) if isinstance(edit, EventEdit))
    return sorted(a.clock.time_at(edit.position) for edit in edits if edit.deleted and edit.kind == kind)


def _matched(a: list[Event], b: list[Event], reach_s: float) -> list[tuple[Event | None, Event | None]]:
    """The closest first, each event at most once."""
    b_s = np.array([event.time_s for event in b])
    candidates = [
        (abs(b_s[in_b] - event.time_s), in_a, in_b)
        for in_a, event in enumerate(a)
        for in_b in range(*np.searchsorted(b_s, [event.time_s - reach_s, event.time_s + reach_s]))
    ]
    left_a, left_b = dict(enumerate(a)), dict(enumerate(b))
    matched: list[tuple[Event | None, Event | None]] = []
    for _, in_a, in_b in sorted(candidates):
        if in_a in left_a and in_b in left_b:
            matched.append((left_a.pop(in_a), left_b.pop(in_b)))
    return [*matched, *((event, None) for event in left_a.values()), *((None, event) for event in left_b.values())]


def _in_strides_of(pairs: list[_Pair], a: Document) -> NDArray[np.bool_]:
    """The frames from the contact before each of the events to the contact after it."""
    contacts_s = np.array([event.time_s for event in a.events if event.kind == "initial_contact"])
    times_s = np.array([time_s for pair in pairs for time_s in (pair.a_s, pair.b_s) if time_s is not None])
    cycles = np.searchsorted(contacts_s, np.concatenate([times_s - _SAME_S, times_s + _SAME_S]), side="right")
    return np.isin(np.searchsorted(contacts_s, a.clock.time_s, side="right"), cycles)


def _by_event(pairs: list[_Pair]) -> dict[str, dict[str, Any]]:
    found = {}
    for kind in EVENT_KINDS:
        if own := [pair for pair in pairs if pair.kind == kind]:
            differences_ms = 1000 * np.array([pair.difference_s for pair in own if pair.difference_s is not None])
            found[kind] = {
                "matched": len(differences_ms),
                "only_a": sum(pair.b_s is None for pair in own),
                "only_b": sum(pair.a_s is None for pair in own),
                **_bland_altman(differences_ms),
            }
    return found


def _bland_altman(differences_ms: NDArray[np.float64]) -> dict[str, Any]:
    figures: dict[str, Any] = dict.fromkeys(("bias_ms", "mean_absolute_ms", "sd_ms", "limits_ms"))
    if len(differences_ms):
        bias_ms = float(differences_ms.mean())
        figures |= {"bias_ms": _rounded(bias_ms), "mean_absolute_ms": _rounded(np.abs(differences_ms).mean())}
        if len(differences_ms) > 1:
            sd_ms = float(differences_ms.std(ddof=1))
            figures |= {"sd_ms": _rounded(sd_ms), "limits_ms": [_rounded(bias_ms + z * sd_ms) for z in (-1.96, 1.96)]}
    return figures


def _rounded(value_ms: float) -> float:
    return round(float(value_ms), 3) + 0.0  # no -0.0


def _worst(pairs: list[_Pair], a: Document) -> list[dict[str, Any]]:
    """Events that only one rater has come first."""

    def size_s(pair: _Pair) -> float:
        return np.inf if pair.difference_s is None else abs(pair.difference_s)

    ranked = sorted((pair for pair in pairs if size_s(pair) > _SAME_S), key=lambda pair: (-size_s(pair), pair.time_s))
    return [
        {
            "event": pair.kind,
            "frame": a.clock.nearest_frame(pair.time_s),
            "a_s": None if pair.a_s is None else round(pair.a_s, 6),
            "b_s": None if pair.b_s is None else round(pair.b_s, 6),
            "difference_ms": None if pair.difference_s is None else _rounded(1000 * pair.difference_s),
        }
        for pair in ranked[:WORST_LISTED]
    ]


def _warnings(a: Document, b: Document, scheme: Scheme, edited: int) -> list[str]:
    warnings = []
    if not edited:
        warnings.append("Neither rater moved, added or deleted an event, so this compares the program with itself.")
    own_a, own_b = ({edit for edit in rater.edits if isinstance(edit, EventEdit)} for rater in (a, b))
    if shared := len(own_a & own_b):
        warnings.append(
            f"The trials share edits ({shared}), so one was copied from the other after rating began. "
            "The ratings are not independent."
        )
    if a.time_scale != b.time_scale:
        warnings.append("The trials have different capture rates. They are compared frame by frame, on A's clock.")
    if a.side != b.side:
        warnings.append(f"A calls the filmed leg {a.side} and B calls it {b.side}.")
    if a.settings.scheme != b.settings.scheme:
        warnings.append(f"The trials use different schemes. Both are compared in {scheme.name}.")
    return warnings
