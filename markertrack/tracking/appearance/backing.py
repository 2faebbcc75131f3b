"""What a marker is stuck on. A dot on the wall or on the wrist may match its colour, but seldom its backing too."""

from typing import NamedTuple

from markertrack.video.planes import Yuv

_STRANGE_COST = 4.5
_FIRST_LESSONS, _MOST_REFUSALS = 5, 15
_BLACK = 16  # of luma


class Surround(NamedTuple):
    """A box just outside a spot. Most are never looked at, so the pixels are read only on demand."""

    yuv: Yuv
    left: int
    top: int
    right: int
    bottom: int

    def samples(self) -> list[tuple[int, int, int]]:
        (luma, u, v), left, top, right, bottom = self
        left, top, right, bottom = max(left, 0), max(top, 0), min(right, u.shape[1] - 1), min(bottom, len(u) - 1)
        x, y = (left + right) // 2, (top + bottom) // 2
        dx, dy = (right - left) // 7, (bottom - top) // 7
        rows = [top, bottom, y, y, top + dy, top + dy, bottom - dy, bottom - dy]
        columns = [x, x, left, right, left + dx, right - dx, left + dx, right - dx]
        return [(luma.item(at), u.item(at), v.item(at)) for at in zip(rows, columns, strict=True)]


class Backing:
    def __init__(self) -> None:
        self._color: tuple[float, float, float] | None = None
        self._usual_share = 0.0  # of the samples round the marker that have that colour
        self._lessons = 0
        self._refusals = 0  # in a row

    def learn(self, surround: Surround) -> None:
        samples = surround.samples()
        if self._lessons >= _FIRST_LESSONS and self._share_alike(samples) < 0.45 * self._usual_share:
            self._refusals += 1
            if self._refusals < _MOST_REFUSALS:  # a wrong spot must not teach the model to like it
                return
        else:
            self._refusals = 0
        y, u, v = (sorted(channel)[4] for channel in zip(*samples, strict=True))
        self._lessons += 1
        rate = max(1 / self._lessons, 0.06)
        old_y, old_u, old_v = self._color or (y, u, v)
        self._color = (old_y + rate * (y - old_y), old_u + rate * (u - old_u), old_v + rate * (v - old_v))
        self._usual_share += rate * (self._share_alike(samples) - self._usual_share)

    def misfit(self, surround: Surround) -> float:
        """Nothing for a marker whose backing is mixed, as at the edge of a shoe."""
        evenness = min((self._usual_share - 0.4) / 0.15, 1.0)
        if evenness <= 0:
            return 0.0
        alike = self._share_alike(surround.samples()) / (0.45 * self._usual_share)
        return _STRANGE_COST * evenness * max(0.0, 1 - alike)

    def _share_alike(self, samples: list[tuple[int, int, int]]) -> float:
        assert self._color
        own_y, own_u, own_v = self._color
        light = max(own_y - _BLACK, 0)
        tint = abs(own_u - 128) + abs(own_v - 128)
        return sum(
            abs(y - own_y) < 18 + 0.3 * light and abs(u - own_u) + abs(v - own_v) < 16 + 0.3 * tint
            for y, u, v in samples
        ) / len(samples)
