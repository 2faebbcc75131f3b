"""From the points as they were saved to the walker's legs."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.tracks import MARKERS, REQUIRED_MARKERS, Side, Status, Tracks
from markertrack.errors import InputError
from markertrack.formats.tracks import measures, people, view
from markertrack.formats.tracks.model import Findings, Legs, Points, Saved
from markertrack.formats.tracks.naming.choosing import Person, Places, choose
from markertrack.formats.tracks.pelvis import hip_centre
from markertrack.formats.tracks.repair import strays, swaps

_FRAME_RATES = (2.0, 5000.0)
_PELVIS = ("asis", "psis", "other_asis", "other_psis")
_LISTED_SPANS = 50

Masks = dict[Side | None, dict[str, Bools]]


def assemble(saved: Saved, rename: Mapping[str, str], fps: float | None, frame_size: tuple[int, int] | None) -> Points:
    saved = replace(saved, position=cache(saved.position))
    findings = Findings(saved.path, warnings=list(saved.notes))
    choice = choose(saved, rename, findings)
    row_times_s = _row_times_s(saved, fps)
    everyone = {owner: _positions(saved, person) for owner, person in choice.people.items()}
    amounts = {
        owner: measures.walked(row_times_s, legs) if len(everyone) > 1 else 0 for owner, legs in everyone.items()
    }
    owner = people.most_walking(amounts, findings)
    legs = {side: leg for side, leg in everyone[owner].items() if (measures.leg_lengths(leg) > 0).any()}
    if not legs or not measures.lengths(measures.upwards(legs)) > 0:
        raise InputError(f"{saved.path} has no row with a hip, a knee and an ankle apart. Track the walk again.")
    person = {side: choice.people[owner][side] for side in legs}
    _tell_sources(saved, person, findings)

    legs = view.in_true_proportions(legs, saved.unit, frame_size, findings)
    time_s, firsts = np.unique(row_times_s, return_index=True)
    if saved.crowd:
        legs = _on_frames(legs, people.walkers_rows(row_times_s, legs, findings), row_times_s, time_s)
    flat = len(measures.upwards(legs)) == 2
    _check_proportions(legs, findings, trusted=(flat and choice.in_our_words) or bool(rename))
    nearer = _nearer(legs) if flat and len(legs) == 2 else None
    legs, metres_per_px = view.side_view(time_s, legs, saved.unit, findings, keep=choice.in_our_words)
    if not measures.leg_length(legs) > 0:
        raise InputError(f"{saved.path} shows no leg from the side. Check its points with `markertrack inspect`.")

    # A table with our statuses has been checked and corrected already.
    given = {side: {} if saved.crowd else _statuses(saved, places) for side, places in person.items()}
    repaired = {} if any(given.values()) else _repair(time_s, legs, findings)
    tracks = {}
    for side, leg in legs.items():
        markers = tuple(marker for marker in MARKERS if marker in leg)
        xy_px = np.stack([leg[marker] for marker in markers], axis=1)
        status = np.full(xy_px.shape[:2], Status.SEEN, np.uint8)
        for at, marker in enumerate(markers):
            status[:, at] = given[side].get(marker, Status.SEEN)
            status[repaired.get(marker, np.zeros(len(time_s), bool)), at] = Status.REPAIRED
        status[~measures.known(xy_px)] = Status.MISSING
        tracks[side] = Tracks(time_s, markers, xy_px, status)
    frames = None if saved.clock.frames is None else saved.clock.frames[firsts]
    return Points(tracks, nearer, metres_per_px, saved.format, findings.guesses, tuple(findings.warnings), frames)


def _row_times_s(saved: Saved, fps: float | None) -> Floats:
    time_s, frames = saved.clock
    if time_s is None:
        if fps is None or frames is None:
            raise InputError(f"{saved.path} counts frames and gives no times. Give the frame rate with ⟦capture_fps⟧.")
        time_s = frames.astype(np.float64) * (1 / fps)
    steps_s = np.diff(np.unique(time_s) if saved.crowd else time_s)
    if not len(steps_s):
        raise InputError(f"{saved.path} has fewer than two rows of positions. Give the tracks of a whole walk.")
    if not (steps_s > 0).all():
        at = int(np.argmin(steps_s > 0)) + 2
        raise InputError(f"Frame {at} of {saved.path} is not later than the one before. Give each once, in order.")
    if not 1 / _FRAME_RATES[1] <= (step_s := float(np.median(steps_s))) <= 1 / _FRAME_RATES[0]:
        raise InputError(f"The rows of {saved.path} are {step_s:g} s apart, which no camera gives. Check their unit.")
    return time_s


def _hip_parts(places: Places) -> list[str]:
    if "hip" not in places and {"asis", "psis"} <= places.keys():
        return [part for part in _PELVIS if part in places]
    return ["hip" if "hip" in places else "middle"]


def _positions(saved: Saved, person: Person) -> Legs:
    legs: Legs = {}
    for side, places in person.items():
        hip_parts = _hip_parts(places)
        points = {part: saved.position(at) for part, at in places.items() if part in (*MARKERS, *hip_parts)}
        points["hip"] = hip_centre(points) if len(hip_parts) > 1 else points[hip_parts[0]]
        legs[side] = {marker: points[marker] for marker in MARKERS if marker in points}
    return view.each(legs, np.copy)  # two legs may share a point, and each is repaired in place


def _statuses(saved: Saved, places: Places) -> dict[str, Ints]:
    found = {marker: saved.status(places[marker]) for marker in MARKERS if marker in places}
    return {marker: status.astype(int) for marker, status in found.items() if status is not None}


def _tell_sources(saved: Saved, person: Person, findings: Findings) -> None:
    sources, used, estimated = {}, set(), dict[str, None]()
    for side, places in person.items():
        for marker in MARKERS:
            own = [places[part] for part in (_hip_parts(places) if marker == "hip" else [marker]) if part in places]
            used.update(own)
            names = [saved.names[at] for at in dict.fromkeys(own)]
            if len(names) > 1:
                estimated |= dict.fromkeys(names)
            if names:
                source = f"estimated from {', '.join(names)}" if len(names) > 1 else names[0]
                sources[f"{side}_{marker}" if side else marker] = source
    findings.guesses["points"] = sources
    findings.guesses["unused_points"] = [name for at, name in enumerate(saved.names) if at not in used]
    if estimated:
        findings.warn(
            "hip_estimated",
            f"{saved.path.name} has no point on the hip, so its centre was estimated from {', '.join(estimated)}. "
            "Hip and knee angles may be a few degrees off. ⟦rename⟧ names a point to use instead.",
        )


def _on_frames(legs: Legs, rows: Ints, row_times_s: Floats, time_s: Floats) -> Legs:
    def spread(point: Floats) -> Floats:
        result = np.full((len(time_s), point.shape[1]), np.nan)
        result[np.searchsorted(time_s, row_times_s[rows])] = point[rows]
        return result

    return view.each(legs, spread)


def _nearer(legs: Legs) -> Side:
    """Someone who faces right in a picture shows it their right side."""
    seen = {side: np.isfinite(measures.leg_lengths(leg)).sum() for side, leg in legs.items()}
    right = measures.faces_right(legs) == (measures.upwards(legs)[1] < 0)
    near: Side = "right" if right else "left"
    far: Side = "left" if right else "right"
    return far if seen[near] < 0.7 * seen[far] else near


def _repair(time_s: Floats, legs: Legs, findings: Findings) -> dict[str, Bools]:
    """Mend the legs in place, and return by part the frames in which they were exchanged."""
    size, name = measures.leg_length(legs), findings.path.name
    report = findings.guesses["repairs"] = {}

    def tell(key: str, masks: list[Bools]) -> str:
        frames = np.any(masks, axis=0)
        spans_s = [[round(float(time_s[at]), 3) for at in (start, stop - 1)] for start, stop in measures.runs(frames)]
        if not spans_s:
            return ""
        report[key] = {"frames": int(frames.sum()), "spans_s": spans_s[:_LISTED_SPANS]}
        return f"{frames.sum()} of the {len(frames)} frames of {name}, first at {spans_s[0][0]:.2f} s"

    def drop(key: str, found: Masks) -> str:
        for side, masks in found.items():
            for part, mask in masks.items():
                legs[side][part][mask] = np.nan
        return tell(key, [mask for masks in found.values() for mask in masks.values()])

    if where := drop("frozen", {side: strays.frozen(time_s, leg, size) for side, leg in legs.items()}):
        findings.warn("points_frozen", f"Points are stuck in one place in {where}. They are left out.")
    exchanged = swaps.swapped(time_s, legs["left"], legs["right"], size) if len(legs) == 2 else {}
    for part, mask in exchanged.items():
        left, right = legs["left"][part], legs["right"][part]
        left[mask], right[mask] = right[mask], left[mask]
    if exchanged and (where := tell("swapped", list(exchanged.values()))):
        findings.warn("legs_swapped", f"Left and right are swapped in {where}. They were put back, as `repaired`.")
    if where := drop("strays", {side: strays.strayed(time_s, leg, size) for side, leg in legs.items()}):
        findings.warn("points_strayed", f"Points jump to where the leg cannot be in {where}. They are left out.")
    return exchanged


def _check_proportions(legs: Legs, findings: Findings, *, trusted: bool) -> None:
    """RLE is a knee in one laboratory and an elbow in another."""
    if all(map(measures.is_proportioned, legs.values())):
        return
    sources = findings.guesses["points"]
    taken = "; ".join(f"{part}: {sources[part]}" for part in sources if part.endswith(REQUIRED_MARKERS))
    text = (
        f"In {findings.path.name} the thigh and the shank are of very unlike lengths, so a point is probably not what "
        f"it is taken for ({taken}). Name the right one with ⟦rename⟧. If these are angles, give them with ⟦sensors⟧."
    )
    if not trusted:
        raise InputError(text)
    findings.warn("unlikely_leg", text)
