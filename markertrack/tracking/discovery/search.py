"""Looking through a video, a few seconds at a time, for markers that move as a leg."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.appearance.spots import Box, SpotFinder
from markertrack.tracking.discovery.naming import Leg, find_legs
from markertrack.tracking.discovery.picture import picture_of
from markertrack.tracking.discovery.proof import Begun, Proof, Prover, clicks_on
from markertrack.tracking.discovery.specks import Speck, any_specks, known_specks, tint_of
from markertrack.tracking.discovery.trails import moving_trails
from markertrack.tracking.following.scene import bounds_of
from markertrack.video import Frame, VideoInfo, VideoReader

_SPELL_S = 2.6  # two slow strides
_MOST_SPELLS = 8
_MOST_LEGS = 3  # tried in each spell
_CLOSE_MERIT = 0.7
_SAME_JOINT, _OTHER_WALKER = 0.15, 1.2  # thigh lengths
_SAMPLE_S = 1 / 30
_DOT, _STRIP = 0.034, 0.08  # the widest marker of each kind, as a share of the picture's shorter side
_STAGE = "Finding the markers"


class _Detector(NamedTuple):
    specks_in: Callable[[Frame], list[Speck]]
    every: int = 1  # it is tried on one spell in this many, since a refusal should not take long
    first: int = 0


class DiscoveryFailed(InputError):
    """No markers could be found with certainty. Clicks may still work."""

    picture: Bytes | None = None  # RGB: the best guess, named, and the spots that were passed over
    guess: tuple[Click, ...] = ()


class Discovery(NamedTuple):
    clicks: list[Click]  # one on each marker
    doubt: Notice | None = None
    picture: Bytes | None = None  # where there is a doubt
    begun: Begun | None = None


def discover(
    reader: VideoReader,
    given: Profile,
    frames: range,
    time_s: Floats,
    watch: Callable[[Frame], None] | None,
    progress: Progress,
) -> Discovery:
    """With a profile, only its colours and its markers are looked for. `watch` is shown the frames that are tracked."""
    video = reader.info
    box, side_px = bounds_of(given.roi, video), min(video.width, video.height)
    finders = {name: SpotFinder(look, given.color_space, box) for name, look in given.markers.items()}
    step = max(1, round(side_px / 460))
    detectors = _detectors(box, side_px, step, list(finders.values()))
    specks: list[dict[int, list[Speck]]] = [{} for _ in detectors]  # by frame, since spells overlap
    spells = list(_spells(frames, time_s))
    every = max(1, round(_SAMPLE_S / np.median(np.diff(time_s)) - 0.1))

    def may_be(tint: complex, name: str) -> bool:
        return not finders or (name in finders and abs(tint - tint_of(finders[name])) < 0.5)

    def on_trial(frame: Frame) -> None:
        progress(_STAGE, 0.99)
        if watch and frame.index in frames:
            watch(frame)

    def picture(guess: Sequence[Click]) -> Bytes:
        number = guess[0].frame if guess else max(specks[0], key=lambda n: len(specks[0][n]), default=frames.start)
        frame = reader.frame(number)
        return picture_of(frame, guess, detectors[0].specks_in(frame))

    prover = Prover(reader, given, time_s, on_trial)
    guesses: list[tuple[bool, bool, float, list[Click]]] = []  # whether it is one of several, and whether it walks
    for done, spell in enumerate(spells):
        rows = [number for number in spell if number % every == 0]  # the same ones for spells that overlap
        for detect, found in zip(detectors, specks, strict=True):
            if len(rows) < 8 or done % detect.every != min(detect.first, len(spells) - 1):
                continue
            for number in rows:
                progress(_STAGE, (done + (number - spell.start) / len(spell)) / len(spells))
                if number not in found:
                    found[number] = detect.specks_in(reader.frame(number, step=every))
            trails = moving_trails([found[number] for number in rows], time_s[rows], video.height, 0.6 * step)
            legs = find_legs(trails, time_s[rows], side_px, may_be)
            for leg in _likeliest(legs):
                guesses.append((False, leg.walks, leg.merit, clicks_on(leg, rows)[0]))
                clicks, unfollowed, pose = prover.prove(leg, rows) if leg.walks else Proof([])
                if not clicks:
                    continue
                close = [other for other in legs if other.merit > leg.merit - _CLOSE_MERIT]
                far = [other for other in close if _apart(leg, other, 1) > _OTHER_WALKER]
                if far and prover.prove(far[0], rows).clicks:
                    guesses.append((True, True, leg.merit, list(pose)))
                    break
                progress(_STAGE, 1.0)
                if doubts := _doubts(leg, close, clicks, unfollowed):
                    text = f"The markers in {video.path.name} were found with doubt: {'; '.join(doubts)}. "
                    text += f"If the picture of them shows a mistake, {_how_to_correct(pose)}"
                    return Discovery(clicks, Notice("discovery_unsure", text), picture(pose), prover.begun)
                return Discovery(clicks, begun=prover.begun)
    several, _, _, guess = max(guesses, default=(False, False, 0.0, []))
    failure = DiscoveryFailed(_refusal(video, guess, several=several, by_profile=bool(finders)))
    failure.guess, failure.picture = tuple(guess), picture(guess)
    raise failure


def _refusal(video: VideoInfo, guess: list[Click], *, several: bool, by_profile: bool) -> str:
    outcome = "More than one marked leg was found" if several else "No markers that move as a leg were found"
    advice = (
        "click them in the window, or give their places in pixels, such as "
        "⟦marker=hip=640,350⟧, and the same for knee and ankle (add @FRAME for a frame other than 0)."
    )
    return (
        f"{outcome} in {video.path}{' with the colours of the profile' if by_profile else ''}. "
        f"If the walker wears markers, {_how_to_correct(guess) if guess else advice} ⟦roi=X,Y,W,H⟧ narrows the search."
    )


def _how_to_correct(guess: Sequence[Click]) -> str:
    places = " ".join(f"⟦marker={click.marker}={click.x_px:.0f},{click.y_px:.0f}@{click.frame}⟧" for click in guess)
    return f"click them in the window, or give their places in pixels. The best guess, to correct, is {places}."


def _doubts(leg: Leg, close: list[Leg], clicks: list[Click], unfollowed: tuple[str, ...]) -> list[str]:
    found = {click.marker for click in clicks}
    doubts = ["the marker taken for the ankle lies as low as a heel"] if leg.low_ankle and "heel" not in found else []
    if left_out := [name for name in unfollowed if name not in found]:
        doubts.append(f"what may be the {' and the '.join(left_out)} could not be followed, and is left out")
    if any(_apart(leg, other, 1) < _SAME_JOINT < _apart(leg, other, 0) for other in close):
        doubts.append("another spot, perhaps on the wrist, would do nearly as well for the hip")
    return doubts


def _spells(frames: range, time_s: Floats) -> Iterator[range]:
    """Spans that overlap, or that are spread over a long video."""
    first_s, last_s = time_s[frames.start], time_s[frames.stop - 1]
    spare_s = max(0.0, last_s - first_s - _SPELL_S)
    for start_s in np.linspace(0, spare_s, min(_MOST_SPELLS, 1 + round(spare_s / (0.5 * _SPELL_S)))):
        start, stop = np.searchsorted(time_s, [first_s + start_s, first_s + start_s + _SPELL_S]).tolist()
        yield range(start, min(stop + 1, frames.stop))


def _detectors(box: Box, side_px: int, step: int, finders: list[SpotFinder]) -> list[_Detector]:
    """Ways to look, the likeliest first."""
    if finders:
        distinct = [f for n, f in enumerate(finders) if not any(f.resembles(other) for other in finders[:n])]
        return [_Detector(lambda frame: known_specks(frame, box, distinct))]
    dot_px, strip_px = _DOT * side_px, _STRIP * side_px
    dots = _Detector(lambda frame: any_specks(frame, box, step, dot_px, dot_px))
    strips = _Detector(lambda frame: any_specks(frame, box, step, strip_px, dot_px), every=4)
    small = _Detector(lambda frame: any_specks(frame, box, step // 2, 0.6 * dot_px, 0.6 * dot_px), every=8, first=2)
    return [dots, strips, small] if step > 1 else [dots, strips]


def _apart(leg: Leg, other: Leg, joint: int) -> float:
    """How far the two put the hip (0) or the knee (1) from each other, in thigh lengths."""
    gaps = np.abs(leg.at[:, joint] - other.at[:, joint]) / np.nanmedian(np.abs(leg.at[:, 0] - leg.at[:, 1]))
    gaps = gaps[np.isfinite(gaps)]
    return float(np.percentile(gaps, 75)) if len(gaps) > 5 else 0.0


def _likeliest(legs: list[Leg]) -> list[Leg]:
    """The best, and the best with each other knee. With the same knee and another hip, that would be a wrist."""
    chosen: list[Leg] = []
    for leg in legs:
        if len(chosen) < _MOST_LEGS and all(_apart(other, leg, 1) > _SAME_JOINT for other in chosen):
            chosen.append(leg)
    return chosen
