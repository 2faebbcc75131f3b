"""Decoding from the start or from a key packet, with each picture traced to the packet that it came from."""

import os
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path

import av
from av.video.stream import VideoStream

from markertrack.video.container import open_video
from markertrack.video.files.packets import KeyPacket, read_packets

Pictures = Iterator[tuple[int, av.VideoFrame]]

_thread_limit = 0  # FFmpeg chooses
_READ_AHEAD_THREADS = 8  # each holds a picture, so the cores stay busy while the caller works on one


def limit_decoding_threads(count: int) -> None:
    """For a process that shares the cores with others. It holds for videos opened from now on."""
    global _thread_limit
    _thread_limit = count


def read_ahead_threads() -> int:
    return _READ_AHEAD_THREADS if (os.cpu_count() or 1) < _READ_AHEAD_THREADS else 0


class Decoder:
    """Starting a run of pictures ends the run before it."""

    def __init__(self, path: Path, packet_count: int, *, threaded: bool, threads: int = 0) -> None:
        """With 0 `threads`, FFmpeg chooses."""
        self._path = path
        self._packet_count = packet_count
        self._threaded = threaded
        self._usual_threads = threads
        self.errors = 0
        self._open()

    def _open(self) -> None:
        self.container, self.stream = open_video(self._path)
        self.stream.codec_context.thread_type = "AUTO" if self._threaded else "NONE"
        self.stream.codec_context.thread_count = (_thread_limit or self._usual_threads) if self._threaded else 1
        self._at_start = True

    def close(self) -> None:
        self.container.close()

    def pictures(self, key: KeyPacket | None = None, unwanted: Callable[[int], bool] | None = None) -> Pictures:
        """Pairs of packet number and picture, in display order. Unwanted packets may give no picture."""
        first = key.number if key else 0
        packets = self._packets_from(key)
        codec = self.stream.codec_context
        codec.skip_frame = "DEFAULT"
        for number, packet in zip(range(first, self._packet_count), packets, strict=False):
            # The decoder hands this on to the picture. Real timestamps can be absent or repeated.
            packet.pts = number
            if unwanted:
                codec.skip_frame = "NONREF" if unwanted(number) else "DEFAULT"
            yield from self._decode(packet)
        yield from self._decode(None)

    def _decode(self, packet: "av.Packet[VideoStream] | None") -> list[tuple[int, av.VideoFrame]]:
        try:
            pictures = self.stream.codec_context.decode(packet)
        except av.FFmpegError:
            self.errors += 1
            return []
        return [(picture.pts, picture) for picture in pictures if picture.pts is not None]

    def _packets_from(self, key: KeyPacket | None) -> Iterator["av.Packet[VideoStream]"]:
        at_start, self._at_start = self._at_start, False
        if key and not (at_start and key.number == 0):
            at_start = False
            for stamp in key.stamps:  # some formats seek by presentation time and some by decoding time
                if packets := self._seek(key, stamp):
                    return packets
        if not at_start:
            self.close()
            self._open()
            self._at_start = False
        return islice(read_packets(self.container, self.stream), key.number if key else 0, None)

    def _seek(self, key: KeyPacket, stamp: int) -> Iterator["av.Packet[VideoStream]"] | None:
        """A seek lands only near its target, so read on to the very packet."""
        try:
            self.container.seek(stamp, stream=self.stream)
        except av.FFmpegError:
            return None
        packets = read_packets(self.container, self.stream)
        for packet in packets:
            if (packet.pos, packet.size) == (key.position, key.size):
                return chain([packet], packets)
            if key.position is not None and (packet.pos or 0) > key.position:
                break
        return None
