"""One quick pass over a video's packets, without decoding them."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from markertrack.base.arrays import Bools, Floats
from markertrack.video.container import BARE_STREAMS, open_video


class KeyPacket(NamedTuple):
    """A packet at which decoding can start, and how to know it again after a seek."""

    number: int
    position: int | None  # bytes into the file
    size: int
    stamps: tuple[int, ...]  # its presentation and decoding timestamps, where it has them


@dataclass(frozen=True, eq=False)
class Packets:
    """The video track's packets, numbered in file order."""

    time_s: Floats  # NaN where the file gives none
    shown: Bools  # False for those that an edit list hides
    keys: tuple[KeyPacket, ...]
    damaged: bool  # some are visibly broken, so only decoding can tell which give a picture
    cut_short: bool
    header_fps: float


def read_packets(container: InputContainer, stream: VideoStream) -> Iterator["av.Packet[VideoStream]"]:
    """The packets from here on, up to the end of the file or of its readable part."""
    try:
        for packet in container.demux(stream):
            if packet.size:
                yield packet
    except (av.FFmpegError, IndexError):  # PyAV raises IndexError when damage looks like a new stream
        return


def scan_packets(path: Path) -> Packets:
    container, stream = open_video(path)
    with container:
        tick_s = float(stream.time_base or 0)
        has_clock = container.format.name not in BARE_STREAMS
        # AVI numbers its packets in file order; the presentation times that FFmpeg offers for it are guesses.
        in_file_order = container.format.name == "avi"
        prefix_bytes = _length_prefix_bytes(stream)
        times, shown, keys, broken = array("d"), array("b"), [], []
        for number, packet in enumerate(read_packets(container, stream)):
            stamps = tuple(stamp for stamp in (packet.pts, packet.dts) if stamp is not None)
            times.append(stamps[-1 if in_file_order else 0] * tick_s if stamps and has_clock else np.nan)
            shown.append(not packet.is_discard)
            if packet.is_keyframe:
                keys.append(KeyPacket(number, packet.pos, packet.size, stamps))
            if packet.is_corrupt or not _units_fit(packet, prefix_bytes):
                broken.append(number)
        ends_in_fragment = bool(broken) and broken[-1] == len(times) - 1
        count = len(times) - ends_in_fragment
        time_s = np.array(times[:count])
        fps = float(stream.guessed_rate or stream.average_rate or 25)
        return Packets(
            time_s=time_s,
            shown=np.array(shown[:count], dtype=bool),
            keys=_distinct([key for key in keys if key.number < count]),
            damaged=len(broken) > ends_in_fragment,
            cut_short=ends_in_fragment or _header_promises_more(container, stream, time_s, fps),
            header_fps=fps,
        )


def _distinct(keys: list[KeyPacket]) -> tuple[KeyPacket, ...]:
    """Leave out those that cannot be told apart, such as a packet that an edit list uses twice."""
    uses = Counter((key.position, key.size) for key in keys)
    return tuple(key for key in keys if uses[key.position, key.size] == 1)


def _length_prefix_bytes(stream: VideoStream) -> int:
    """In MP4 and Matroska each H.264 or HEVC unit follows its length. Zero for other ways of packing."""
    codec = stream.codec_context
    at = {"h264": 4, "hevc": 21}.get(codec.name)
    header = codec.extradata or b""
    return (header[at] & 3) + 1 if at and len(header) > at and header[0] == 1 else 0


def _units_fit(packet: "av.Packet[VideoStream]", prefix_bytes: int) -> bool:
    if not prefix_bytes:
        return True
    data, at = memoryview(packet), 0
    while at + prefix_bytes < len(data):
        length = int.from_bytes(data[at : at + prefix_bytes])
        if length == 0:
            return at > 0  # zeros may pad a packet, but not begin it
        at += prefix_bytes + length
    return at <= len(data)


def _header_promises_more(container: InputContainer, stream: VideoStream, time_s: Floats, fps: float) -> bool:
    if not np.isfinite(time_s).any():
        return False
    formats = container.format.name.split(",")
    size = container.size or 0
    end_s = float(np.nanmax(time_s)) + 1 / fps
    if "mpegts" in formats:  # it has no header, but comes in blocks of a fixed size
        return all(size % block for block in (188, 192, 204))
    if "mov" in formats:
        return any(entry.pos + entry.size > size for entry in stream.index_entries[-2:])
    if "avi" in formats:
        return stream.frames * float(stream.time_base or 0) > end_s + 2.5 / fps
    sound_may_run_on_s = 1.0 if len(container.streams) > 1 else 0.0
    return (container.duration or 0) / av.time_base > end_s + 2.5 / fps + sound_may_run_on_s
