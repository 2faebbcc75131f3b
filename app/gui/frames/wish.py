"""What the window is looking at, and so which frames should be at hand."""

import time
from collections.abc import Container
from itertools import count, islice
from typing import NamedTuple

FURTHEST_BACK_FRAMES = 50  # lasts a held key while the frames before them are decoded
_RESTING_FRAMES = 30
_NEXT_FRAMES = 4
_BESIDE_FRAMES = 3  # on each side of the likeliest jump, for the filmstrip there
_PASSED_WEIGHT = 4  # a frame that the playhead has passed is worth as much as one this many times as far ahead


class Needs(NamedTuple):
    """The most urgent first."""

    whole: list[int]
    to_show: list[int]  # a copy at the screen's size will do


class Wish(NamedTuple):
    playhead: int = 0
    direction: int = 1
    playing: bool = False
    shown: tuple[int, ...] = ()  # on screen beside the playhead's frame
    likely: tuple[int, ...] = ()  # where the next jump will probably land
    width: int = 0  # of the picture on the screen; 0 if only whole frames will do
    in_proxy: bool = False  # so the window has a picture to paint before the playhead's frame is decoded
    calm_until_s: float = 0.0  # till then the window is painting, and only the playhead's frame is worked on
    stepping_until_s: float = 0.0  # till then no frame off the way is begun, since each step would abandon it

    @property
    def calm_left_s(self) -> float | None:
        return _left_s(self.calm_until_s)

    @property
    def stepping_left_s(self) -> float | None:
        return _left_s(self.stepping_until_s)

    def needs(self, room_frames: int, copied: Container[int]) -> Needs:
        at, direction = self.playhead, self.direction
        if self.playing or self.stepping_left_s:
            if direction < 0 and self.width:
                return Needs([], list(range(at, at - FURTHEST_BACK_FRAMES, -1)))
            uncopied = (number for number in count(at, direction) if number not in copied)
            return Needs([], [*islice(uncopied, min(room_frames // 2, FURTHEST_BACK_FRAMES))])
        ahead, behind = ([at + side * step for step in range(1, _RESTING_FRAMES)] for side in (direction, -direction))
        beside = [number + step for number in self.likely[:1] for step in range(-_BESIDE_FRAMES, _BESIDE_FRAMES + 1)]
        whole = [at, *self.shown, *beside, *ahead[:_NEXT_FRAMES], *behind[:_NEXT_FRAMES], *self.likely]
        return Needs(list(dict.fromkeys(whole))[: room_frames - 1], [*ahead, *behind] if self.width else [])

    def remoteness(self, number: int) -> int:
        ahead = (number - self.playhead) * self.direction
        return max(ahead, -_PASSED_WEIGHT * ahead)


def _left_s(until_s: float) -> float | None:
    left_s = until_s - time.monotonic()
    return left_s if left_s > 0 else None
