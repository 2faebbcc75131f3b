"""Which packet gives frame N, and at what time.

The packets' timestamps foretell this for nearly every file. The reader checks the forecast against each picture that
it decodes, and where the forecast fails or cannot be made, the whole file is decoded once to learn the truth.
"""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.video.clock import steady_times, usual_rate
from markertrack.video.files.decoder import Decoder
from markertrack.video.files.packets import KeyPacket, Packets, scan_packets
from markertrack.video.geometry import Geometry, read_geometry
from markertrack.video.info import VideoInfo

_HEAD_FRAMES = 4
_CAPTURE_TAG = re.compile(r"capture[._-]?(fps|frame[._-]?rate)$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class FrameIndex:
    path: Path
    packets: Packets
    geometry: Geometry
    codec: str
    tagged_fps: float | None
    sources: Ints  # for each frame, the number of its packet
    decoded: bool = False  # learned by decoding the whole file, not foretold
    decode_errors: bool = False

    @cached_property
    def frame_of_packet(self) -> Ints:
        """The first frame that each packet gives, or -1."""
        frames = np.full(len(self.packets.time_s), -1)
        frames[self.sources[::-1]] = np.arange(len(self.sources))[::-1]
        return frames

    @cached_property
    def starts(self) -> tuple[tuple[int, KeyPacket | None], ...]:
        """Frames at which decoding can start, in order, each with its packet. None stands for the top of the file."""
        keys = sorted((int(self.frame_of_packet[key.number]), key) for key in self.packets.keys)
        top = next((key for key in self.packets.keys[:1] if key.number == 0), None)
        return ((0, top), *((frame, key) for frame, key in keys if frame > 0))

    @cached_property
    def info(self) -> VideoInfo:
        clock_s, notes = steady_times(self.packets.time_s[self.sources], self.packets.header_fps)
        time_s = clock_s - clock_s[0]
        time_s.flags.writeable = False
        nominal_fps = usual_rate(time_s)
        if self.packets.cut_short:
            stop = f"is cut short: it stops at frame {len(time_s) - 1} ({time_s[-1]:.2f} s)."
            notes.append(Notice("video_cut_short", f"{stop} Copy it again from the camera to get the rest."))
        if self.decode_errors or self.packets.damaged:
            note = "is damaged in places. Frames that cannot be decoded are left out, and others may be smeared."
            notes.append(Notice("video_damaged", note))
        if self.geometry.stretched:
            note = f"has pixels that are not square. It is stretched to {self.geometry.width} x {self.geometry.height}"
            notes.append(
                Notice("pixels_not_square", f"{note}, as a player shows it, and positions refer to that size.")
            )
        return VideoInfo(
            path=self.path,
            width=self.geometry.width,
            height=self.geometry.height,
            frame_times_s=time_s,
            nominal_fps=nominal_fps,
            capture_fps=_capture_fps(self.tagged_fps, nominal_fps),
            codec=self.codec,
            rotation_deg=self.geometry.rotation_deg,
            warnings=tuple(Notice(code, f"{self.path.name} {text}") for code, text in notes),
            mirrored=self.geometry.mirrored,
            interlaced=self.geometry.field is not None,
            parts=(self.path,),
        )


def build_index(path: Path, progress: Progress) -> FrameIndex:
    packets = scan_packets(path)
    with closing(Decoder(path, len(packets.time_s), threaded=False)) as decoder:
        pictures = decoder.pictures()
        first = next(pictures, None)
        if first is None:
            raise InputError(f"{path} has no picture that can be decoded. Copy it again from the camera.")
        head = [number for number, _ in islice(chain([first], pictures), _HEAD_FRAMES)]
        index = FrameIndex(
            path=path,
            packets=packets,
            geometry=read_geometry(first[1], decoder.stream),
            codec=decoder.stream.codec_context.codec.canonical_name,
            tagged_fps=_tagged_fps({**decoder.container.metadata, **decoder.stream.metadata}),
            sources=np.array(head),
        )
    if len(head) == 1:
        raise InputError(f"{path} holds a single picture. Choose a video of the walk.")
    sources = None if packets.damaged else _foretell(packets, head)
    return decode_index(index, progress) if sources is None else replace(index, sources=sources)


def decode_index(index: FrameIndex, progress: Progress, *, threaded: bool = True) -> FrameIndex:
    """The same index, learned by decoding every packet."""
    count = len(index.packets.time_s)
    sources: list[int] = []
    with closing(Decoder(index.path, count, threaded=threaded)) as decoder:
        for number, _ in decoder.pictures():
            if threaded and decoder.errors:
                break
            if len(sources) % 30 == 0:
                progress("Counting frames", number / count)
            sources.append(number)
    if threaded and decoder.errors:  # with threads, an error can take good pictures with it
        return decode_index(index, progress, threaded=False)
    if len(sources) < 2:
        raise InputError(f"{index.path} can no longer be decoded. Check that it is still in place, and open it again.")
    return replace(index, sources=np.array(sources), decoded=True, decode_errors=decoder.errors > 0)


def _foretell(packets: Packets, head: list[int]) -> Ints | None:
    """The packets in display order, if some reading of their timestamps agrees with the first decoded pictures."""
    shown = np.flatnonzero(packets.shown)
    first_fields = shown[shown % 2 == head[0] % 2]  # interlaced camcorders write each field as a packet
    for numbers in (shown, first_fields):
        time_s = packets.time_s[numbers]
        if np.isnan(time_s).all():
            order = numbers
        elif np.isfinite(time_s).all() and not _clock_restarts(time_s):
            order = numbers[np.argsort(time_s, kind="stable")]
        else:
            continue
        # Pictures that lean on ones before the start of the file are never shown.
        order = order[np.argmax(order == head[0]) :]
        if order[:_HEAD_FRAMES].tolist() == head:
            return order
    return None


def _clock_restarts(time_s: Floats) -> bool:
    places = np.argsort(time_s, kind="stable")
    return bool((np.abs(places - np.arange(len(places))) > 64).any())


def _tagged_fps(tags: Mapping[str, str]) -> float | None:
    for name, value in tags.items():
        if _CAPTURE_TAG.search(name) and re.fullmatch(r"[0-9]{1,5}(\.[0-9]*)?", value) and float(value) > 0:
            return float(value)
    return None


def _capture_fps(tagged_fps: float | None, nominal_fps: float) -> float | None:
    """Phones tag ordinary clips too, with a rate such as 30 that they fall short of in dim light."""
    if tagged_fps is None:
        return None
    slow_motion = tagged_fps > max(1.5 * nominal_fps, 45)
    time_lapse = tagged_fps < nominal_fps / 1.5
    return tagged_fps if slow_motion or time_lapse else None
