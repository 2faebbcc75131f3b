"""What the markers look like, in a form that can be saved and used on other videos."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from markertrack.base.files import staged_file
from markertrack.base.tracks import BONES, MARKERS
from markertrack.camera import Lens, Plane, plane_from
from markertrack.errors import InputError

FORMAT = "markertrack-profile"
VERSION = 2  # written only with a plane or a lens, so that an older MarkerTrack opens the rest
_LARGEST_FILE_BYTES = 100_000
_SAVE_AGAIN = "Save it again with ⟦save_profile⟧."

LEAST_SATURATION, LEAST_VALUE = 0.45, 0.3  # a learned lower limit, as a share of what was clicked

ColorSpace = Literal["hsv", "hsi"]
Region = tuple[int, int, int, int]  # x, y, width, height

_Hue = Annotated[float, msgspec.Meta(ge=0, le=360)]
_Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
_Pixels = Annotated[float, msgspec.Meta(ge=0.5, le=20_000)]
_Side = Annotated[int, msgspec.Meta(ge=1, le=20_000)]


@dataclass(frozen=True)
class MarkerLook:
    """Each pair is a lower and an upper limit. Hue wraps: (340, 20) is red, and (0, 360) is a white marker."""

    hue_deg: tuple[_Hue, _Hue]
    saturation: tuple[_Share, _Share]
    value: tuple[_Share, _Share]  # intensity, in HSI
    radius_px: _Pixels  # half the width
    half_length_px: _Pixels  # more than the radius for a strip of tape
    contrast: Annotated[float, msgspec.Meta(ge=0.01, le=1)]  # how far it stands out from what is round it
    burnt_core: bool = False  # a lamp whose middle the camera sees as white

    @property
    def hue_span_deg(self) -> float:
        low, high = self.hue_deg
        return high - low if high >= low else high - low + 360

    @property
    def middle_hue_deg(self) -> float:
        return (self.hue_deg[0] + self.hue_span_deg / 2) % 360

    @property
    def is_white(self) -> bool:
        return self.hue_span_deg > 300


@dataclass(frozen=True)
class Profile:
    markers: dict[str, MarkerLook]
    picture_px: tuple[_Side, _Side]  # the width and height that the sizes refer to
    color_space: ColorSpace = "hsv"
    roi: Region | None = None
    lengths_px: dict[str, _Pixels] = field(default_factory=dict)  # by bone, such as "hip-knee"
    plane: Plane | None = None
    lens: Lens | None = None

    def with_look(self, marker: str, look: MarkerLook) -> "Profile":
        return replace(self, markers={**self.markers, marker: look})

    def fitted_to(self, width: int, height: int) -> "Profile":
        """The same set-up, filmed at another resolution."""
        if (width, height) == self.picture_px:
            return self
        across, down = width / self.picture_px[0], height / self.picture_px[1]
        scale = min(width, height) / min(self.picture_px)

        def scaled(size_px: float) -> float:
            return max(0.5, size_px * scale)

        roi = None
        if self.roi:
            x, y, roi_width, roi_height = self.roi
            roi = (round(x * across), round(y * down), round(roi_width * across), round(roi_height * down))
        markers = {
            name: replace(look, radius_px=scaled(look.radius_px), half_length_px=scaled(look.half_length_px))
            for name, look in self.markers.items()
        }
        lengths_px = {bone: scaled(length) for bone, length in self.lengths_px.items()}
        plane = self.plane and replace(
            self.plane,
            corners_px=tuple(((x + 0.5) * across - 0.5, (y + 0.5) * down - 0.5) for x, y in self.plane.corners_px),
        )
        lens = self.lens and replace(self.lens, size_px=self.lens.size_px or self.picture_px)
        return Profile(markers, (width, height), self.color_space, roi, lengths_px, plane, lens)


class _Header(msgspec.Struct):
    format: str
    version: Annotated[int, msgspec.Meta(ge=1)]


def profile_to_json(profile: Profile) -> str:
    content = {"format": FORMAT, "version": VERSION, **msgspec.to_builtins(profile)}
    if not (profile.plane or profile.lens):
        content = {key: value for key, value in content.items() if key not in ("plane", "lens")} | {"version": 1}
    return msgspec.json.format(msgspec.json.encode(content).decode(), indent=2) + "\n"


def profile_from_json(text: str, origin: str | os.PathLike[str]) -> Profile:
    """`origin` names the text's source in messages."""
    try:
        header = msgspec.json.decode(text, type=_Header, strict=False)
        if header.format != FORMAT:
            raise InputError(f"{origin} is not a marker profile. Choose a file that ⟦save_profile⟧ wrote.")
        if header.version > VERSION:
            raise InputError(f"{origin} is a profile from a newer MarkerTrack. Update MarkerTrack to use it.")
        profile = msgspec.json.decode(text, type=Profile, strict=False)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise InputError(f"{origin} is not a usable marker profile ({error}). {_SAVE_AGAIN}") from error
    if fault := _fault_of(profile):
        raise InputError(f"{origin} is not a usable marker profile: {fault}. {_SAVE_AGAIN}")
    return profile


def load_profile(path: str | os.PathLike[str]) -> Profile:
    try:
        with Path(path).open("rb") as file:
            content = file.read(_LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the profile {path}: {error.strerror}. Check the path.") from error
    if len(content) > _LARGEST_FILE_BYTES:
        raise InputError(f"{path} is too large to be a marker profile. Choose a file that ⟦save_profile⟧ wrote.")
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"  # as Notepad saves
    return profile_from_json(content.decode(encoding, errors="replace"), path)


def save_profile(profile: Profile, path: str | os.PathLike[str]) -> None:
    with staged_file(Path(path)) as staged:
        staged.write_text(profile_to_json(profile), encoding="utf-8")


def _fault_of(profile: Profile) -> str | None:
    if not profile.markers:
        return "it has no markers"
    for name, look in profile.markers.items():
        if name not in MARKERS:
            return f"{name!r} is none of {', '.join(MARKERS)}"
        if look.saturation[0] > look.saturation[1] or look.value[0] > look.value[1]:
            return f"a lower limit of the {name} is above its upper limit"
        if max(look.radius_px, look.half_length_px) > min(profile.picture_px) / 2:
            return f"the {name} is larger than the picture"
    if unknown := set(profile.lengths_px) - {"-".join(bone) for bone in BONES}:
        return f"{min(unknown)!r} is not a bone"
    if profile.roi and (min(profile.roi[2:]) < 1 or max(map(abs, profile.roi)) > 100_000):
        return "its region is empty or out of range"
    if (lens := profile.lens) and (
        min(*lens.focal_px, *(lens.size_px or ())) <= 0
        or len(lens.distortion) not in ((4,) if lens.model == "fisheye" else range(13))
    ):
        return "its lens is not a camera's"
    if profile.plane:
        try:
            plane_from(profile.plane.numbers)
        except InputError:
            return "its plane is not a rectangle"
    return None
