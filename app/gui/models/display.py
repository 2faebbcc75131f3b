"""Choices about what is shown. None of them is part of the trial."""

from dataclasses import dataclass, field
from pathlib import Path

from app.gui.models.detection import Detection
from markertrack.base.arrays import Bytes
from markertrack.tracking import Profile


@dataclass
class Display:
    skeleton: bool = True
    angles: bool = True
    trails: bool = False
    channels: dict[str, list[str]] = field(default_factory=dict)  # by the log's hash, once the user has chosen
    detection: Detection | None = None
    shows_plane: bool = False
    guess_picture: Bytes | None = None  # what an unsure search for the markers saw
    log_beside: Path | None = None  # to be offered
    declined: frozenset[str] = frozenset()  # the banner's offers, by headline
    # For the next tracking:
    profile: Profile | None = None
    region: tuple[int, int, int, int] | None = None
    shows_region: bool = False
    masked_marker: str | None = None
