"""Putting a supposed leg to the test, by tracking it for a while."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import MARKERS, REQUIRED_MARKERS
from markertrack.tracking.appearance.clicks import Click, sample_click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.appearance.spots import SpotFinder
from markertrack.tracking.discovery.completion import completed
from markertrack.tracking.discovery.naming import Leg, facing_if_walking
from markertrack.tracking.following.scene import Scene
from markertrack.tracking.following.seeding import BadClick, Seed, seed_from
from markertrack.tracking.following.sweep import Sightings, Sweep, backwards, batch_size, sweep
from markertrack.tracking.repair.filling import Points
from markertrack.video import Frame, VideoReader

_MOST_TRIALS = 3
_FRAMES_KEPT = 10
_FAINTEST_WHITE = 0.62  # of the faintest on the leg
_SMALLEST = 0.55  # of the smallest on the leg
_UNLIKE = 1.5  # between two sizes
_TRIAL_S = 1.8
_LEAST_S = 0.6
_LEAST_SEEN = {"shoulder": 0.7, "hip": 0.35, "knee": 0.85, "ankle": 0.8}  # of the frames that show the leg
_LEAST_SEEN_OTHERS = 0.5
_LOOSEST = 0.07  # the scatter of the thigh's and the shank's lengths


def clicks_on(leg: Leg, rows: list[int]) -> list[list[Click]]:
    """A click on each marker, on each of a few early frames that show them whole. `rows` are the leg's frames."""
    oddness = np.abs(np.log(leg.radius_px / np.nanpercentile(leg.radius_px, 60, axis=0)))
    oddness = np.where(leg.rows, np.nan_to_num(oddness).max(axis=1) + np.linspace(0, 0.3, len(rows)), np.inf)
    choices: list[list[Click]] = []
    while len(choices) < _MOST_TRIALS and np.isfinite(oddness[row := int(oddness.argmin())]):
        oddness[max(row - 4, 0) : row + 5] = np.inf  # the next frame would fail in the same way
        places = dict(zip(leg.markers, leg.at[row].tolist(), strict=True))
        choices.append(
            [Click(name, at.real, at.imag, rows[row]) for name in MARKERS if (at := places.get(name, np.nan)) == at]
        )
    return choices


class Proof(NamedTuple):
    clicks: list[Click]  # from which the tracker itself follows a walking leg; none if it does not
    unfollowed: tuple[str, ...] = ()  # further markers that looked right, and are left out
    pose: tuple[Click, ...] = ()  # the same markers, on one frame


class Begun(NamedTuple):
    """The start of the very pass that tracking from these clicks would make, for it to go on from."""

    clicks: list[Click]
    frames: range
    seed: Seed
    sightings: Sightings
    sweep: Sweep


class _Trial(NamedTuple):
    proof: Proof
    fuller: list[Click]  # with further markers, if the trial has shown any


class Prover:
    def __init__(self, reader: VideoReader, given: Profile, time_s: Floats, on_frame: Callable[[Frame], None]) -> None:
        self._reader, self._given, self._time_s, self._on_frame = reader, given, time_s, on_frame
        self.begun: Begun | None = None  # by the last trial alone, since it holds frames

    def prove(self, leg: Leg, rows: list[int]) -> Proof:
        sizes_px = dict(zip(leg.markers, np.nanmedian(leg.radius_px, axis=0), strict=True))
        space = self._given.color_space
        best = Proof([])
        for offered in clicks_on(leg, rows):
            places = [complex(click.x_px, click.y_px) for click in offered]
            clicks = [
                click
                for click, at in zip(offered, places, strict=True)
                if (sample := sample_click(self._reader, click, [other for other in places if other != at], space))
                and sample.look.radius_px < 2 * sizes_px[click.marker]  # or the click has fallen on something else
            ]
            if not {click.marker for click in clicks} >= set(REQUIRED_MARKERS):
                continue
            if not (trial := self._tried(clicks, completing=True)):
                continue
            proof = trial.proof
            if trial.fuller and (again := self._tried(trial.fuller, completing=False)):
                proof = max(again.proof, proof, key=lambda each: len(each.clicks))
            best = max(best, proof, key=lambda each: len(each.clicks))
            if len(best.clicks) >= len(offered) or (not proof.unfollowed and len(clicks) == len(offered)):
                break
        return best

    def _tried(self, clicks: list[Click], *, completing: bool) -> _Trial | None:
        self.begun = None
        try:
            seed = seed_from(clicks, self._reader, self._given)
        except BadClick:
            return None
        profile, scene, pins = seed
        markers = list(profile.markers)
        sightings = Sightings(len(self._time_s), len(markers))
        frames = self._follow(clicks, seed, sightings)
        followed = _followed(sightings.at, markers, self._time_s)
        if not followed >= set(REQUIRED_MARKERS):
            self.begun = None
            return None
        fitting = _of_a_kind(scene)
        unfollowed = tuple(click.marker for click in clicks if click.marker in fitting - followed)
        clicks = [click for click in clicks if click.marker in fitting & followed]
        proven = sightings.at[:, [markers.index(click.marker) for click in clicks]]
        number = max(pins) + int(np.isnan(proven[max(pins) :]).sum(axis=1).argmin())
        places = zip(clicks, proven[number].tolist(), strict=True)
        pose = tuple(Click(click.marker, at.real, at.imag, number) for click, at in places if at == at)
        fuller = completed(clicks, scene, sightings.at, frames, self._given) if completing else []
        return _Trial(Proof(clicks, unfollowed, pose), fuller)

    def _follow(self, clicks: list[Click], seed: Seed, sightings: Sightings) -> list[Frame]:
        """Track for the length of a trial. Gives a few of its frames."""
        reader, time_s, pins = self._reader, self._time_s, seed.pins
        start = min(pins)
        stop = max(max(pins) + 1, int(np.searchsorted(time_s, time_s[start] + _TRIAL_S)))
        first = min(start, int(np.searchsorted(time_s, time_s[stop - 1] - _TRIAL_S)))
        batch = batch_size(reader.info)
        every = max(1, (stop - first) // min(_FRAMES_KEPT, batch))
        kept: list[Frame] = []

        def read(start: int, stop: int) -> Iterator[Frame]:
            for frame in reader.frames(start, stop):
                self._on_frame(frame)
                if frame.index % every == 0:
                    kept.append(frame)
                yield frame

        known = (time_s, seed.scene, sightings, pins)
        onwards = Sweep(*known)
        for frame in read(start, stop):
            onwards.see(frame, lambda _: iter(()))
        onwards.finish(lambda _: iter(()))
        if stop == len(time_s):  # the video ends too soon
            del onwards
            sweep(backwards(read, batch, max(first, start - batch), start), *known, lambda: None, way=-1)
        elif len(pins) == 1:  # from a later click, tracking goes further back than a trial does
            self.begun = Begun(clicks, range(start, stop), seed, sightings, onwards)
        return sorted(kept, key=lambda frame: frame.index)


def _followed(at: Points, markers: list[str], time_s: Floats) -> set[str]:
    """The markers that were seen often enough, or none unless they make a leg that walks."""
    leg = at[:, [markers.index(name) for name in REQUIRED_MARKERS]]
    leg_seen = (~np.isnan(leg)).sum(axis=1)
    whole = leg_seen == 3
    if whole.sum() < max(8, _LEAST_S / np.median(np.diff(time_s))):
        return set()
    lengths = np.abs(np.diff(leg[whole], axis=1))
    if (lengths.std(axis=0) > _LOOSEST * lengths.mean(axis=0)).any() or not facing_if_walking(
        leg[whole], time_s[whole]
    ):
        return set()
    seen = ~np.isnan(at)
    shares = [seen[leg_seen >= 2 if name in REQUIRED_MARKERS else whole, n].mean() for n, name in enumerate(markers)]
    return {
        name for name, share in zip(markers, shares, strict=True) if share >= _LEAST_SEEN.get(name, _LEAST_SEEN_OTHERS)
    }


def _of_a_kind(scene: Scene) -> set[str]:
    """Among round markers of one size, a gleam on a shoe is no toe, and a fold of a shirt no shoulder."""
    finders = dict(zip(scene.body.markers, scene.finders, strict=True))
    leg = [finders[name] for name in REQUIRED_MARKERS]
    sizes_px = [finder.outline.radius_px for finder in leg if finder.outline.is_round]

    def fits(finder: SpotFinder) -> bool:
        if finder.look.is_white and finder.contrast < _FAINTEST_WHITE * min(own.contrast for own in leg):
            return False
        if finder.look.radius_px < _SMALLEST * min(own.look.radius_px for own in leg):
            return False
        if finder.look.burnt_core:  # a lamp is known by its core and halo, and has no sharp outline
            return True
        return len(sizes_px) < 2 or (
            finder.outline.is_round
            and min(sizes_px) / _UNLIKE < finder.outline.radius_px < _UNLIKE * max(sizes_px)
            and finder.look.half_length_px < 2.5 * max(sizes_px)
        )

    return {name for name, finder in finders.items() if name in REQUIRED_MARKERS or fits(finder)}
