"""A large video's index in the cache, so that opening it again need not read the whole file."""

from pathlib import Path

import msgspec
import numpy as np

from markertrack.video import cache
from markertrack.video.files.index import FrameIndex
from markertrack.video.files.packets import KeyPacket, Packets
from markertrack.video.geometry import Geometry

SMALLEST_BYTES = 16 << 20  # a smaller file is read about as quickly as it is known again
_NAME = "index 1"  # count up when an index comes to mean something else


class _Kept(msgspec.Struct, forbid_unknown_fields=True):
    time_s: bytes
    shown: bytes
    keys: tuple[KeyPacket, ...]
    damaged: bool
    cut_short: bool
    header_fps: float
    geometry: Geometry
    codec: str
    tagged_fps: float | None
    sources: bytes
    decoded: bool
    decode_errors: bool


def index_key(path: Path, size_bytes: int) -> str | None:
    """None where the index is not to be kept."""
    return cache.key_of(path) if size_bytes >= SMALLEST_BYTES and cache.is_enabled() else None


def has_kept_index(path: Path) -> bool:
    key = path.is_file() and index_key(path, path.stat().st_size)
    return bool(key and cache.load(key, _NAME))


def keep_index(key: str, index: FrameIndex) -> None:
    packets = index.packets
    kept = _Kept(
        packets.time_s.astype("<f8").tobytes(),
        packets.shown.tobytes(),
        packets.keys,
        bool(packets.damaged),
        bool(packets.cut_short),
        packets.header_fps,
        index.geometry,
        index.codec,
        index.tagged_fps,
        index.sources.astype("<i8").tobytes(),
        index.decoded,
        index.decode_errors,
    )
    cache.store(key, _NAME, msgspec.msgpack.encode(kept))


def kept_index(key: str, path: Path) -> FrameIndex | None:
    try:
        kept = msgspec.msgpack.decode(cache.load(key, _NAME) or b"", type=_Kept)
    except msgspec.DecodeError:
        return None
    time_s, shown = np.frombuffer(kept.time_s, "<f8"), np.frombuffer(kept.shown, bool)
    packets = Packets(time_s, shown, kept.keys, kept.damaged, kept.cut_short, kept.header_fps)
    sources = np.frombuffer(kept.sources, "<i8")
    return FrameIndex(
        path, packets, kept.geometry, kept.codec, kept.tagged_fps, sources, kept.decoded, kept.decode_errors
    )
