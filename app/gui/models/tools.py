"""Modes in which a click means something else. Each says so in the banner, and Esc ends it."""

from dataclasses import dataclass, field

from markertrack.base.tracks import MARKERS, REQUIRED_MARKERS
from markertrack.tracking import Click

_PLACES = {
    "shoulder": "on the point of the shoulder",
    "hip": "on the greater trochanter",
    "knee": "on the outer side of the knee",
    "ankle": "on the outer ankle bone",
    "heel": "on the side of the heel",
    "toe": "at the base of the little toe",
}
# The needed ones first, so that someone with three markers has nothing to skip before their first click.
GUIDE_ORDER = (*REQUIRED_MARKERS, *(marker for marker in (*MARKERS[1:], MARKERS[0]) if marker not in REQUIRED_MARKERS))


@dataclass
class Guide:
    """One click for each marker."""

    cause: str = ""
    answers: list[Click | None] = field(default_factory=list)  # None: skipped
    second_camera: bool = False
    guess: tuple[Click, ...] = ()  # of a search that was unsure

    @property
    def guessed(self) -> Click | None:
        """For the marker that is asked for now."""
        return next((click for click in self.guess if click.marker == self.marker), None)

    @property
    def marker(self) -> str | None:
        return GUIDE_ORDER[len(self.answers)] if len(self.answers) < len(GUIDE_ORDER) else None

    @property
    def guess_is_enough(self) -> bool:
        return {*self.answered, *(click.marker for click in self.guess)} >= set(REQUIRED_MARKERS) and bool(self.guess)

    @property
    def answered(self) -> tuple[str, ...]:
        return GUIDE_ORDER[: len(self.answers)]

    @property
    def clicks(self) -> tuple[Click, ...]:
        return tuple(click for click in self.answers if click)

    @property
    def has_enough(self) -> bool:
        return len(self.answers) >= len(REQUIRED_MARKERS)

    @property
    def instruction(self) -> str:
        step = f"{len(self.answers) + 1} of {len(GUIDE_ORDER)}"
        where = " in the second video" * self.second_camera
        return f"Click the {self.marker} marker{where}{', if there is one' if self.has_enough else ''} ({step})"

    @property
    def detail(self) -> str:
        if self.guessed:
            return f"{self.cause * (not self.answers)} A dashed ring is a guess: keep it, or click the marker.".strip()
        if self.cause and not self.answers:
            return f"{self.cause} Go to a frame that shows them all."
        return f"It is {_PLACES[self.marker or 'hip']}. Scroll to zoom in."


@dataclass
class PlaceMarker:
    marker: str
    detail = "It is followed from there through the frames on both sides."

    @property
    def instruction(self) -> str:
        return f"Click where the {self.marker} marker is in this frame"


@dataclass
class DrawRegion:
    instruction = "Drag a box round the walker"
    detail = "Markers are looked for only inside it, so leave room for the whole stride."


@dataclass
class PlacePlane:
    corners_px: list[tuple[float, float]]  # clockwise from the top left
    width_m: float = 0.0
    height_m: float = 0.0
    instruction = "Drag the corners onto an upright rectangle where the leg moves"
    detail = "A frame, a board or a rail with its posts will do. Then give its true size."


@dataclass
class SlideLog:
    sha256: str
    instruction = "Drag the sensor trace until it fits the phases"
    detail = "Zoom the timeline in for finer steps. Each drag can be undone."


@dataclass
class AnchorLog:
    sha256: str
    instruction = "Go to a clear moment in the video, then click that moment in the sensor trace"
    detail = "A stamp or the first step works well. A second anchor near the end also corrects drift."


Tool = Guide | PlaceMarker | DrawRegion | PlacePlane | SlideLog | AnchorLog
