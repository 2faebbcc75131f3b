"""Where a marker is expected next."""

import math
from dataclasses import dataclass, field

from markertrack.tracking.following.bystanders import Rival

# Usual speeds and accelerations in walking, in leg lengths and seconds. Peaks are some three times these.
_AGILITY = {"shoulder": (0.8, 3.0), "hip": (0.8, 3.0), "knee": (1.2, 7.0)}
_FOOT_AGILITY = (2.0, 12.0)
FOLLOWED_S = 0.07  # a marker hidden for less than this is still known by its motion alone
WATCHED_S, WATCHED_SIGMAS = 0.6, 3.5  # and for this long it is looked for, this near to where the body carries it
_SIGMA_PER_SURPRISE = 1.3
_UNTRIED = 2.0  # the further doubt while the walker may yet turn out to be running
_COASTING_S = 0.1  # how long a hidden marker keeps its own speed


@dataclass(slots=True)
class Surprise:
    """The usual error of a marker's forecasts in this recording. A runner's is several times a walker's."""

    px: float = 0.0
    count: int = 0

    def note(self, error_px: float) -> None:
        self.count += 1
        self.px += max(1 / self.count, 0.03) * (error_px - self.px)


@dataclass(slots=True)
class Motion:
    speed: float
    acceleration: float
    slack_px: float
    surprise: Surprise
    at: complex | None = None  # last seen or, while hidden, carried along with the body
    velocity: complex | None = None
    hidden_s: float = math.inf
    frames_seen: int = 0  # in a row
    last_interval_s: float = 0.0
    rivals: list[Rival] = field(default_factory=list)

    @classmethod
    def of(cls, marker: str, half_length_px: float, surprise: Surprise) -> "Motion":
        return cls(*_AGILITY.get(marker, _FOOT_AGILITY), 0.15 * half_length_px, surprise)

    def forecast(self, interval_s: float, leg_px: float) -> tuple[complex, float]:
        """The expected place and its uncertainty."""
        assert self.at is not None
        ahead_s = self.hidden_s + interval_s
        sigma_px = self.slack_px + 0.004 * leg_px
        surprise_px = self.surprise.px
        if self.velocity is None:
            return self.at, max(
                sigma_px + leg_px * min(self.speed * ahead_s, 0.15), 2 * _SIGMA_PER_SURPRISE * surprise_px
            )
        drift = self.acceleration * ahead_s * (ahead_s + self.last_interval_s) / 2
        untried = 1 + _UNTRIED / (1 + 0.3 * self.surprise.count)
        sigma_px += leg_px * min(untried * drift, 0.012 * self.acceleration)
        learned_px = _SIGMA_PER_SURPRISE * surprise_px * min(ahead_s / interval_s, 2.5)
        return self.at + self.velocity * interval_s, max(sigma_px, learned_px)

    def see(self, at: complex, interval_s: float, *, jumped: bool = False) -> None:
        if jumped or self.at is None:
            self.velocity, self.frames_seen = None, 0
        elif self.frames_seen:
            if self.velocity is not None:
                self.surprise.note(abs(at - self.at - self.velocity * interval_s))
            self.velocity = (at - self.at) / interval_s
        elif self.velocity is not None:
            self.velocity += (at - self.at - self.velocity * interval_s) / (self.hidden_s + interval_s)
        self.at, self.hidden_s, self.last_interval_s = at, 0.0, interval_s
        self.frames_seen += 1

    def miss(self, interval_s: float, carrier_velocity: complex | None) -> None:
        self.hidden_s += interval_s
        self.frames_seen = 0
        if self.at is None:
            return
        if carrier_velocity is not None:
            own = carrier_velocity if self.velocity is None else self.velocity
            self.velocity = own + (carrier_velocity - own) * min(1.0, interval_s / _COASTING_S)
        self.at += (self.velocity or 0j) * interval_s
