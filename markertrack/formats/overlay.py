"""The video with the skeleton, the angles and the phase drawn on."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from markertrack import gait
from markertrack.base.arrays import Bytes, Floats
from markertrack.base.tracks import BONES, Status
from markertrack.errors import InputError
from markertrack.formats.task import Task
from markertrack.results.colors import EVENT_COLORS
from markertrack.results.naming import OVERLAY_SUFFIX
from markertrack.trial import find_video, further_parts
from markertrack.video import VideoReader, write_video

Color = tuple[int, ...]
_WHITE, _MUTED, _DARK, _AMBER = (255, 255, 255), (176, 184, 196), (20, 23, 28), (245, 176, 76)
_NO_PHASE = (70, 76, 86)
_LEAST_SIDE_PX = 480  # a smaller picture is enlarged, so that the text can be read
_STRIP_S = 4.0  # of phases around the present
_SUBPIXEL_BITS = 4
_FONT = cv2.FONT_HERSHEY_SIMPLEX


def write(task: Task, stage: Path) -> None:
    """A video for each leg."""
    for leg in task.legs:
        if leg.document.contents.source.kind == "video" or leg is task:
            _write_leg(leg, stage, f"{task.name}{f'-{leg.document.side}' * (len(task.legs) > 1)}{OVERLAY_SUFFIX}")


def _write_leg(task: Task, stage: Path, name: str) -> None:
    document = task.document
    source = document.contents.source
    if source.kind != "video":
        raise InputError(f"{task.path} was not made from a video, so there is none to draw on. Choose another format.")
    video = find_video(task.path, source)
    if video is None:
        raise InputError(
            f"The video {source.name} of {task.path} was not found. "
            "Put it in the trial's folder, or open the trial in the window and point to it."
        )
    if (task.folder / name).resolve() == video.resolve():
        raise InputError(f"The export would replace the trial's own video, {video}. Choose another folder.")
    painter = _Painter(task)
    start, stop = document.frames.start, document.frames.stop

    def pictures(reader: VideoReader) -> Iterator[Bytes]:
        for frame in reader.frames(start, stop):
            task.progress(f"Drawing on {task.name}", (frame.index - start) / (stop - start))
            yield painter.paint(frame.scaled(painter.width), frame.index)

    file_s = document.contents.tracks.time_s[start:stop]
    with VideoReader(
        video, continued_by=further_parts(source, video), frame_count=len(document.clock.time_s)
    ) as reader:
        write_video(stage / name, pictures(reader), times_s=file_s - file_s[0])


class _Painter:
    """Lengths are in pixels of a picture whose shorter side has 720."""

    def __init__(self, task: Task) -> None:
        self._document = document = task.document
        source = document.contents.source
        self._zoom = max(1.0, _LEAST_SIDE_PX / min(source.width, source.height))
        self.width = round(source.width * self._zoom)
        self._unit = self._zoom * min(source.width, source.height) / 720
        self._labels = gait.label_columns(document.clock.time_s, document.labelling, task.scheme)
        self._titles = {phase.name: _plain(phase.title, phase.event) for phase in task.scheme.phases}
        self._colors = {phase.name: tuple(bytes.fromhex(EVENT_COLORS[phase.event][1:])) for phase in task.scheme.phases}
        self._frame_colors = np.array([self._colors.get(name, _NO_PHASE) for name in self._labels["phase"]], np.uint8)
        self._flags_s = np.array([event.time_s for event in task.events() if event.needs_review])
        angles_deg = document.proposal.angles_deg
        self._joints = [joint for joint in ("hip", "knee", "ankle") if np.isfinite(angles_deg[joint]).any()]
        widest = max(self._text_width(title, 0.7) for title in self._titles.values())
        self._panel_width = max(250.0, widest + 56)
        self._panel_left = 14.0
        if "hip" in document.tracks.markers:  # on the side away from the walker
            hip_x = document.tracks.xy_of("hip")[:, 0]
            if (hip_x < 0.4 * source.width).sum() > (hip_x >= 0.4 * source.width).sum():
                self._panel_left = max(self.width / self._unit - self._panel_width - 14, 0)

    def paint(self, rgb: Bytes, frame: int) -> Bytes:
        self._skeleton(rgb, frame)
        self._panel(rgb, frame)
        self._strip(rgb, frame)
        return rgb

    def _skeleton(self, rgb: Bytes, frame: int) -> None:
        tracks = self._document.tracks
        points = {
            marker: (self._fine((xy_px + 0.5) * self._zoom - 0.5), status)
            for marker, xy_px, status in zip(tracks.markers, tracks.xy_px[frame], tracks.status[frame], strict=True)
            if status != Status.MISSING
        }
        radius = self._px(9) << _SUBPIXEL_BITS
        for outline, thickness in ((True, self._px(2) + 2), (False, self._px(2))):
            for upper, lower in BONES:
                if upper in points and lower in points:
                    color = _DARK if outline else _WHITE
                    cv2.line(rgb, points[upper][0], points[lower][0], color, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
            for point, status in points.values():
                color = _DARK if outline else _AMBER if status in (Status.FILLED, Status.REPAIRED) else _WHITE
                cv2.circle(rgb, point, radius, color, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)

    def _panel(self, rgb: Bytes, frame: int) -> None:
        document, left = self._document, self._panel_left
        time_s = float(document.clock.time_s[frame])
        phase, status, stride = (self._labels[name][frame] for name in ("phase", "label_status", "stride"))
        status = status.replace("_", " ").capitalize()
        bottom = 122 + 28 * len(self._joints)
        box = rgb[self._px(14) : self._px(bottom), self._px(left) : self._px(left + self._panel_width)]
        box[:] = box // 6 + np.array(_DARK, np.uint8)
        swatch = [(self._px(left + 14), self._px(29)), (self._px(left + 32), self._px(47))]
        cv2.rectangle(rgb, swatch[0], swatch[1], self._colors.get(phase, _NO_PHASE), cv2.FILLED)
        self._text(rgb, self._titles.get(phase, status), left + 42, 46, 0.7, _WHITE)
        near_flag = (np.abs(self._flags_s - time_s) < 0.25).any()
        words = [f"{document.side.capitalize()} leg", *([f"stride {stride:.0f}"] if np.isfinite(stride) else [])]
        words += ["check" if near_flag else status.lower()] if phase else []
        self._text(rgb, ", ".join(words), left + 14, 74, 0.5, _AMBER if near_flag else _MUTED)
        for row, joint in enumerate(self._joints):
            angle_deg = document.proposal.angles_deg[joint][frame]
            value = f"{round(angle_deg)} deg" if np.isfinite(angle_deg) else "unknown"
            self._text(rgb, joint.capitalize(), left + 14, 106 + 28 * row, 0.6, _MUTED)
            self._text(rgb, value, left + 190 - self._text_width(value, 0.6), 106 + 28 * row, 0.6, _WHITE)
        self._text(rgb, f"{time_s:.2f} s, frame {frame}", left + 14, bottom - 14, 0.5, _MUTED)

    def _strip(self, rgb: Bytes, frame: int) -> None:
        time_s = self._document.clock.time_s
        height, width = rgb.shape[:2]
        column_s = time_s[frame] + np.linspace(-_STRIP_S / 2, _STRIP_S / 2, width)
        colors = self._frame_colors[np.searchsorted(time_s, column_s, side="right") - 1]
        colors[(column_s < time_s[0]) | (column_s > time_s[-1])] = _DARK
        top = height - self._px(14)
        rgb[top:] = colors
        for color, thickness in ((_DARK, self._px(2) + 2), (_WHITE, self._px(2))):
            cv2.line(rgb, (width // 2, top - self._px(5)), (width // 2, height), color, thickness)

    def _text(self, rgb: Bytes, text: str, x: float, y: float, size: float, color: Color) -> None:
        at = (self._px(x), self._px(y))
        cv2.putText(rgb, text, at, _FONT, size * self._unit, color, self._px(1), cv2.LINE_AA)

    def _text_width(self, text: str, size: float) -> float:
        return cv2.getTextSize(text, _FONT, size * self._unit, self._px(1))[0][0] / self._unit

    def _px(self, length: float) -> int:
        return max(1, round(length * self._unit))

    @staticmethod
    def _fine(xy_px: Floats) -> tuple[int, int]:
        x, y = np.round(xy_px.clip(-1e5, 1e5) * (1 << _SUBPIXEL_BITS)).astype(int).tolist()
        return x, y


def _plain(title: str, event: str) -> str:
    """OpenCV 4 draws ASCII only. Accents are dropped, and a title in another script gives way to its event's name."""
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", title) if not unicodedata.combining(sign))
    return bare if bare.isascii() else f"From {event.replace('_', ' ')}"
