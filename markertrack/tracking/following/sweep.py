"""One pass through a run of frames: follow forwards, search when markers are lost, and go back over what was missed."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.tracking.appearance.spots import Spot
from markertrack.tracking.following import costs
from markertrack.tracking.following.body import Pose
from markertrack.tracking.following.contest import Contender
from markertrack.tracking.following.follower import Follower
from markertrack.tracking.following.rivals import ARM_REACH
from markertrack.tracking.following.scene import Pins, Scene
from markertrack.video import Frame, VideoInfo

KEPT_BYTES = 110_000_000  # of recent frames, to go back over
_KEPT_S = 1.0
_SEARCH_AFTER_S = 0.3  # one hidden marker is usually a passing hand, and comes back where it is watched for
_SEARCH_EVERY_S = (0.08, 0.4)  # the wait grows while searches find nothing
_SURVEYS_S = (0.0, 0.15, 0.45, 0.6, 0.9, 1.05, 2.2, 2.35)  # in pairs, as the legs uncover the background
_RESURVEY_S = 10.0
_LEARNING_INTERVAL_S = 0.045
_SAME_PX = 2.0
_GIVE_UP_S = 0.4  # going back, a marker unseen for this long is left
_NOWHERE = complex(np.nan, np.nan)

Earlier = Callable[[int], Iterator[Frame]]  # the frames before one, for going back from a pin further than are kept


class Sightings:
    """What was seen of each marker in each frame."""

    def __init__(self, frame_count: int, marker_count: int) -> None:
        self.at = np.full((frame_count, marker_count), _NOWHERE)
        self.mass = np.zeros(self.at.shape, np.float32)
        self.doubtful = np.zeros(self.at.shape, bool)  # it ran into something else
        self.whole = np.zeros(self.at.shape, bool)  # its outline showed that it was all there
        self.passed_over = np.zeros(self.at.shape, bool)  # its double was near, at a place where it should not be
        self.picked_up = np.zeros(self.at.shape, bool)  # found by searching, not by following
        self.contenders: dict[int, list[Contender]] = {}  # for the hip, in the frames where it may have a rival

    def pose(self, frame: int) -> Pose:
        return [at if at == at else None for at in self.at[frame].tolist()]

    def record(self, frame: int, spots: list[Spot | None]) -> None:
        self.at[frame] = [spot.at if spot else _NOWHERE for spot in spots]
        self.mass[frame] = [spot.mass if spot else 0 for spot in spots]
        self.doubtful[frame] = [spot is not None and spot.doubt > 0 for spot in spots]
        self.whole[frame] = [spot is not None and spot.whole for spot in spots]

    def hip_had_rivals(self, start: int, stop: int) -> bool:
        return any(len(self.contenders.get(frame, ())) > 1 for frame in range(start, stop))

    def note_contenders(self, frame: int, more: list[Contender]) -> None:
        noted = self.contenders.get(frame, [])
        self.contenders[frame] = noted + [new for new in more if all(abs(new.at - old.at) > _SAME_PX for old in noted)]


class Sweep:
    """Takes frames one by one. With a `way` of -1 they come last first, and take up from the two after them."""

    def __init__(
        self, time_s: Floats, scene: Scene, sightings: Sightings, pins: Mapping[int, Pins], way: int = 1
    ) -> None:
        self._time_s, self._scene, self._sightings, self._pins, self._way = time_s, scene, sightings, pins, way
        self._follower = Follower(scene)
        self._hip = scene.body.markers.index("hip")
        self._kept: deque[Frame] = deque()
        self._search_at_s, self._wait_s, self._learned_s = -np.inf, _SEARCH_EVERY_S[0], -np.inf
        self._surveys_s: list[float] = []
        self._to_go_back: dict[int, set[int]] = {}  # two frames after each, when their speed is known
        self._pose: Pose = []

    def see(self, frame: Frame, earlier: Earlier) -> None:
        follower, sightings, time_s, way = self._follower, self._sightings, self._time_s, self._way
        number = frame.index
        now_s = way * time_s.item(number)
        if not self._kept:
            most_kept = min(KEPT_BYTES // frame.nbytes, int(_KEPT_S / np.median(np.diff(time_s))))
            self._kept = deque(maxlen=max(4, most_kept))
            if way < 0:
                _prime(follower, sightings, time_s, number + 1, way)
        self._kept.append(frame)

        search = now_s >= self._search_at_s and follower.longest_hidden_s() > (
            _SEARCH_AFTER_S if follower.hidden_count() < 2 else _SEARCH_EVERY_S[0]
        )
        given = self._pins.get(number, {})
        spots = follower.step(frame, _interval_s(time_s, number, way), given, search=search)
        sightings.record(number, spots)
        for marker in follower.passed_over:
            sightings.passed_over[number, marker] = True
        if follower.hip_watch.contenders is None:
            sightings.contenders.pop(number, None)
        else:
            sightings.contenders[number] = follower.hip_watch.contenders
        before, self._pose = self._pose, [spot.at if spot else None for spot in spots]
        if search:
            self._wait_s = min(1.08 * self._wait_s, _SEARCH_EVERY_S[1])
            self._search_at_s = now_s + self._wait_s
        if follower.picked_up or all(spots):
            self._wait_s = _SEARCH_EVERY_S[0]
        if new := follower.picked_up | {marker for marker in given if before and before[marker] is None}:
            sightings.picked_up[number, list(follower.picked_up.difference(given))] = True
            self._to_go_back[number] = new
        if (due := number - 2 * way) in self._to_go_back:
            self._go_back(due, earlier)
        self._learn(frame, spots, now_s, pinned=bool(given))

    def finish(self, earlier: Earlier) -> None:
        for number in list(self._to_go_back):
            self._go_back(number, earlier)

    def _learn(self, frame: Frame, spots: list[Spot | None], now_s: float, *, pinned: bool) -> None:
        if pinned or now_s - self._learned_s > _LEARNING_INTERVAL_S:
            contested = self._follower.hip_watch.is_contested
            lesson = [None if contested and marker == self._hip else at for marker, at in enumerate(self._pose)]
            self._scene.body.learn(lesson, min(now_s - self._learned_s, 2 * _LEARNING_INTERVAL_S))
            self._learned_s = now_s
        if any(spots):
            self._surveys_s = self._surveys_s or [now_s + delay_s for delay_s in _SURVEYS_S]
            if now_s >= self._surveys_s[0]:
                self._follower.survey(frame, spots, now_s)
                self._surveys_s = self._surveys_s[1:] or [now_s + _RESURVEY_S + delay_s for delay_s in _SURVEYS_S[:2]]

    def _go_back(self, number: int, earlier: Earlier) -> None:
        markers, way = self._to_go_back.pop(number), self._way
        recent = [frame for frame in reversed(self._kept) if way * frame.index < way * number]
        trusted = markers.intersection(self._pins.get(number, ()))
        frames = chain(recent, earlier(self._kept[0].index) if trusted else ())
        _go_back(frames, number, way, self._time_s, self._scene, self._sightings, markers, trusted, self._pins)


def sweep(
    frames: Iterable[Frame],
    time_s: Floats,
    scene: Scene,
    sightings: Sightings,
    pins: Mapping[int, Pins],
    on_frame: Callable[[], None],
    earlier: Earlier = lambda _: iter(()),
    way: int = 1,
) -> None:
    whole = Sweep(time_s, scene, sightings, pins, way)
    for frame in frames:
        whole.see(frame, earlier)
        on_frame()
    whole.finish(earlier)


def batch_size(video: VideoInfo) -> int:
    """How many frames are decoded at a time, in order to be gone through backwards."""
    return max(2, min(60, int(KEPT_BYTES / (1.5 * video.width * video.height))))


def backwards(read: Callable[[int, int], Iterator[Frame]], batch: int, first: int, stop: int) -> Iterator[Frame]:
    """Frames from `stop - 1` down to `first`."""
    for end in range(stop, first, -batch):
        frames = list(read(max(first, end - batch), end))
        while frames:
            yield frames.pop()


def _interval_s(time_s: Floats, number: int, way: int) -> float:
    before = number - way if 0 <= number - way < len(time_s) else number + way
    return float(abs(time_s.item(number) - time_s.item(before)))


def _prime(follower: Follower, sightings: Sightings, time_s: Floats, last: int, way: int) -> None:
    """As if it had just come through frame `last`."""
    for number in (last - 2 * way, last - way, last):
        if 0 <= number < len(time_s):
            follower.prime(sightings.pose(number), _interval_s(time_s, number, way))


def _go_back(
    frames: Iterable[Frame],
    first: int,
    way: int,
    time_s: Floats,
    scene: Scene,
    sightings: Sightings,
    markers: set[int],
    trusted: set[int],
    pins: Mapping[int, Pins],
) -> None:
    """Follow markers back from frame `first`, where they were picked up, until they vanish or were known.

    The `trusted` ones were pinned there, and overrule what was seen before for as long as they stay in sight.
    """
    follower = Follower(scene)
    _prime(follower, sightings, time_s, first, -way)
    if markers.intersection(scene.body.foot):
        markers = markers.union(scene.body.foot)
    follower.hip_watch.doubt()
    hip = scene.body.markers.index("hip")
    last_seen_s = dict.fromkeys(markers, time_s[first])
    for frame in frames:
        number = frame.index
        known = sightings.pose(number)
        given = {m: at for m, at in enumerate(known) if m not in last_seen_s} | dict(pins.get(number, {}))
        spots = follower.step(frame, _interval_s(time_s, number, -way), given)
        trusted = {
            marker
            for marker in trusted
            if (spot := spots[marker]) and ((old := known[marker]) is None or abs(spot.at - old) > _SAME_PX)
        }
        if hip in trusted:
            sightings.contenders.pop(number, None)
        elif follower.hip_watch.contenders:
            sightings.note_contenders(number, follower.hip_watch.contenders)
            off_px = abs(spot.at - before) if (spot := spots[hip]) and (before := known[hip]) is not None else 0.0
            if _SAME_PX < off_px < ARM_REACH * scene.body.leg_px:
                spots[hip] = None  # which of the two it is will be settled over the whole spell
                last_seen_s[hip] = time_s[number]
                follower.hip_watch.doubt()
        pose = [spot.at if spot else before for spot, before in zip(spots, known, strict=True)]
        for marker, spot in enumerate(spots):  # a spot that has been renamed has left its old name
            before = known[marker]
            if not spot and before is not None and any(other and abs(other.at - before) < _SAME_PX for other in spots):
                pose[marker] = None
        disputed = [
            marker
            for marker, (before, at) in enumerate(zip(known, pose, strict=True))
            if before is not None and (at is None or abs(at - before) > _SAME_PX)
        ]
        allowance = costs.HINDSIGHT if set(disputed) <= set(scene.body.foot) else -costs.HINDSIGHT
        if not trusted.issuperset(disputed) and _cost(scene, pose) > _cost(scene, known) + allowance:
            return
        for marker in last_seen_s:
            if (spot := spots[marker]) and (known[marker] is None or marker in disputed):
                sightings.at[number, marker], sightings.mass[number, marker] = spot.at, spot.mass
                sightings.doubtful[number, marker], sightings.whole[number, marker] = spot.doubt > 0, spot.whole
            elif marker in disputed:
                sightings.at[number, marker] = _NOWHERE
            if spot:
                last_seen_s[marker] = time_s[number]
        if not disputed and all(
            (spots[marker] and known[marker] is not None) or abs(seen_s - time_s[number]) > _GIVE_UP_S
            for marker, seen_s in last_seen_s.items()
        ):
            return


def _cost(scene: Scene, pose: Pose) -> float:
    return scene.body.cost_of(pose) + costs.HINDSIGHT_UNSEEN * pose.count(None)
