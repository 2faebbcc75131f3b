"""Looking through a video, a few seconds at a time, for markers that move as a leg."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.appearance.spots import Box, SpotFinder
from markertrack.tracking.discovery.naming import Leg, find_legs
from markertrack.tracking.discovery.proof import markers_that_walk
from markertrack.tracking.discovery.specks import Speck, any_specks, known_specks, tint_of
from markertrack.tracking.discovery.trails import Trails, moving_trails
from markertrack.tracking.following.scene import bounds_of
from markertrack.tracking.following.seeding import BadClick, seed_from
from markertrack.video import Frame, VideoReader

_SPELL_S = 2.6  # two slow strides
_MOST_SPELLS = 8
_MOST_TRIALS = 3
_SAMPLE_S = 1 / 30
_DOT, _STRIP = 0.034, 0.08  # the widest marker of each kind, as a share of the picture's shorter side
_STAGE = "Finding the markers"


class _Detector(NamedTuple):
    specks_in: Callable[[Frame], list[Speck]]
    every: int = 1  # it is tried on one spell in this many, since a refusal should not take long


class DiscoveryFailed(InputError):
    """No markers could be found with certainty. Clicks may still work."""

    picture: Bytes | None = None  # RGB: the best guess, named, and the spots that were passed over
    guess: tuple[Click, ...] = ()


def discover(reader: VideoReader, given: Profile, frames: range, time_s: Floats, progress: Progress) -> list[Click]:
    """A click on each marker, all on one frame. With a profile, only its colours and its markers are looked for."""
    video = reader.info
    box, side_px = bounds_of(given.roi, video), min(video.width, video.height)
    finders = {name: SpotFinder(look, given.color_space, box) for name, look in given.markers.items()}
    step = max(1, round(side_px / 460))
    detectors = _detectors(box, side_px, step, list(finders.values()))
    specks: list[dict[int, list[Speck]]] = [{} for _ in detectors]  # by frame, since spells overlap
    spells = list(_spells(frames, time_s))
    several = False
    for done, spell in enumerate(spells):
        rows = _sampled(spell, time_s)
        for detect, found in zip(detectors, specks, strict=True):
            if len(rows) < 8 or done % detect.every:
                continue
            for number in rows:
                progress(_STAGE, (done + (number - spell.start) / len(spell)) / len(spells))
                if number not in found:
                    found[number] = detect.specks_in(reader.frame(number))
            trails = moving_trails([found[number] for number in rows], time_s[rows], video.height, 0.6 * step)

            def may_be(trail: int, name: str, trails: Trails = trails) -> bool:
                return not finders or (name in finders and abs(trails.tint[trail] - tint_of(finders[name])) < 0.5)

            legs = find_legs(trails, time_s[rows], side_px, may_be)
            if legs and _has_rival(legs):
                several = True
            elif legs and (clicks := _proven_clicks(reader, legs[0], rows, given, time_s, progress)):
                progress(_STAGE, 1.0)
                return clicks
    outcome = "More than one marked leg was found" if several else "No markers that move as a leg were found"
    raise DiscoveryFailed(
        f"{outcome} in {video.path}{' with the colours of the profile' if finders else ''}. "
        "If the walker wears markers, click them in the window, or give their places in pixels, such as "
        "⟦marker=hip=640,350⟧, and the same for knee and ankle (add @FRAME for a frame other than 0). "
        "⟦roi=X,Y,W,H⟧ narrows the search."
    )


def _spells(frames: range, time_s: Floats) -> Iterator[range]:
    """Spans that overlap, or that are spread over a long video."""
    first_s, last_s = time_s[frames.start], time_s[frames.stop - 1]
    spare_s = max(0.0, last_s - first_s - _SPELL_S)
    for start_s in np.linspace(0, spare_s, min(_MOST_SPELLS, 1 + round(spare_s / (0.5 * _SPELL_S)))):
        start, stop = np.searchsorted(time_s, [first_s + start_s, first_s + start_s + _SPELL_S]).tolist()
        yield range(start, min(stop + 1, frames.stop))


def _sampled(spell: range, time_s: Floats) -> list[int]:
    """About 30 frames a second, the same ones for spells that overlap."""
    every = max(1, round(_SAMPLE_S / np.median(np.diff(time_s)) - 0.1))
    return [number for number in spell if number % every == 0]


def _detectors(box: Box, side_px: int, step: int, finders: list[SpotFinder]) -> list[_Detector]:
    """Ways to look, the likeliest first."""
    if finders:
        distinct = [f for n, f in enumerate(finders) if not any(f.resembles(other) for other in finders[:n])]
        return [_Detector(lambda frame: known_specks(frame, box, distinct))]
    dot_px, strip_px = _DOT * side_px, _STRIP * side_px
    dots = _Detector(lambda frame: any_specks(frame, box, step, dot_px, dot_px))
    strips = _Detector(lambda frame: any_specks(frame, box, step, strip_px, dot_px), every=2)
    small = _Detector(lambda frame: any_specks(frame, box, step // 2, 0.6 * dot_px, 0.6 * dot_px), every=4)
    return [dots, strips, small] if step > 1 else [dots, strips]


def _has_rival(legs: list[Leg]) -> bool:
    """Whether another walker's leg is as good as the best."""
    hip, knee = legs[0].at.T[:2]
    thigh_px = np.nanmedian(np.abs(hip - knee))
    return any(
        leg.merit > legs[0].merit - 0.7 and (np.abs(leg.at[:, 1] - knee) > 1.2 * thigh_px).sum() > 5 for leg in legs[1:]
    )


def _proven_clicks(
    reader: VideoReader, leg: Leg, rows: list[int], given: Profile, time_s: Floats, progress: Progress
) -> list[Click]:
    """Clicks from which the tracker itself follows a walking leg, on an early frame that shows each marker whole."""
    oddness = np.abs(np.log(leg.radius_px / np.nanpercentile(leg.radius_px, 60, axis=0)))
    oddness = np.where(leg.rows, np.nan_to_num(oddness).max(axis=1) + np.linspace(0, 0.3, len(rows)), np.inf)
    best: list[Click] = []
    for _ in range(_MOST_TRIALS):
        row = int(oddness.argmin())
        if np.isinf(oddness[row]):
            break
        oddness[max(row - 4, 0) : row + 5] = np.inf  # the next frame would fail in the same way
        places = zip(leg.markers, leg.at[row].tolist(), strict=True)
        clicks = [Click(name, at.real, at.imag, rows[row]) for name, at in places if at == at]
        try:
            seed = seed_from(clicks, reader, given)
        except BadClick:
            continue
        sizes_px = dict(zip(leg.markers, leg.radius_px[row], strict=True))
        if any(seed.profile.markers[click.marker].radius_px > 2 * sizes_px[click.marker] for click in clicks):
            continue  # the click has fallen on something else
        proven = markers_that_walk(reader, seed, rows[row], time_s, lambda: progress(_STAGE, 0.99))
        if len(proven) > len(best):
            best = [click for click in clicks if click.marker in proven]
        if len(best) == len(clicks):
            break
    return best
