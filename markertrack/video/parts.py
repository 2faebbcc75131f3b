"""Several files that a camera cut one recording into."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.video.frame import Frame
from markertrack.video.info import VideoInfo

_SAME_RATE = 0.03  # a phone's rate wanders by less than this share
_NOISE_LEVELS = 12  # compression alone changes a small picture's luma by less
_JUMP = 2.5  # times the change between other neighbouring frames


def joined(parts: Sequence[VideoInfo]) -> VideoInfo:
    """One clock, on which each file begins a frame after the one before it ends."""
    first = parts[0]
    if len(parts) == 1:
        return first
    times_s = [first.frame_times_s]
    for part in parts[1:]:
        if difference := _difference(first, part):
            raise InputError(
                f"{part.path} does not continue {first.path.name}: {difference}. "
                "Give ⟦continued_by⟧ only the files that the camera cut one recording into."
            )
        times_s.append(part.frame_times_s + times_s[-1][-1] + 1 / first.nominal_fps)
    for part in parts[:-1]:
        if any(note.code == "video_cut_short" for note in part.warnings):
            raise InputError(
                f"{part.path} is cut short, so the time at which the next file begins is unknown. "
                "Copy it again from the camera, or analyse each file by itself."
            )
    time_s = np.concatenate(times_s)
    time_s.flags.writeable = False
    warnings = tuple(note for part in parts for note in part.warnings)
    return replace(first, frame_times_s=time_s, warnings=warnings, parts=tuple(part.path for part in parts))


def _difference(first: VideoInfo, part: VideoInfo) -> str | None:
    if (part.width, part.height) != (first.width, first.height):
        return f"its picture is {part.width} x {part.height} pixels, not {first.width} x {first.height}"
    if abs(part.nominal_fps / first.nominal_fps - 1) > _SAME_RATE:
        return f"it has {part.nominal_fps:.4g} frames a second, not {first.nominal_fps:.4g}"
    if part.capture_fps not in (None, first.capture_fps):
        return f"it is tagged as filmed at {part.capture_fps:g} frames a second, and the first file is not"
    return None


def seam_warning(before: Sequence[Frame], after: Sequence[Frame], video: VideoInfo, part: int) -> Notice | None:
    """A warning if the picture jumps between the last frames of one file and the first ones of the next."""
    size = (160, max(1, round(160 * video.height / video.width)))
    pictures = np.array([frame.grey(4 * size[0], 4 * size[1]) for frame in (*before, *after)], np.float32)
    pictures = pictures.reshape(-1, size[1], 4, size[0], 4).mean(axis=(2, 4))
    changes = np.maximum(np.abs(np.diff(pictures, axis=0)) - _NOISE_LEVELS, 0).mean(axis=(1, 2))
    seam = len(before) - 1
    if changes[seam] <= _JUMP * np.delete(changes, seam).max(initial=0) + 0.01:
        return None
    return Notice(
        "parts_do_not_join",
        f"The picture jumps between {video.parts[part - 1].name} and {video.parts[part].name}, at "
        f"{after[0].time_s:.2f} s. Check their order, and that no file is left out. If the camera paused there, "
        "every later time is too early: analyse each file by itself.",
    )
