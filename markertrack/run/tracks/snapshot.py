"""A tracker at work as bytes, and back, so that it can go on after the program was closed.

It holds plain values, arrays and the attributes of the tracker's own classes. Reading it imports and calls nothing.
"""

import sys
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from markertrack import camera, tracking, video
from markertrack.base.messages import Notice
from markertrack.video import Frame, VideoInfo

_PACKAGES = (tracking, camera, video)
_COLLECTIONS: dict[str, type] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_PLAIN = (type(None), bool, int, float, str, bytes)


def program_stamp() -> str:
    """Changes with the code, whose state no other version of it may take up."""
    files = sorted(path for package in _PACKAGES for path in Path(package.__path__[0]).rglob("*.py"))
    return " ".join(f"{path.stat().st_size}@{path.stat().st_mtime_ns}" for path in files or [Path(sys.executable)])


def to_bytes(state: object) -> bytes:
    """Each object becomes one row, after those that it refers to by number. Of a frame, only the number is kept."""
    rows: list[tuple[str, Any]] = []
    seen: dict[int, tuple[int, object]] = {}  # with the object, so that its id is not used again

    def reference(value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if id(value) not in seen:
            rows.append(_row(value, reference))
            seen[id(value)] = len(rows) - 1, value
        return [seen[id(value)][0]]

    reference(state)
    seen.clear()  # `reference` refers to itself, so these frames would stay until the next garbage collection
    return msgspec.msgpack.encode(rows)


def from_bytes(data: bytes, info: VideoInfo, frame_at: Callable[[int], Frame]) -> Any:
    rows = msgspec.msgpack.decode(data, type=list[tuple[str, Any]])
    frames = {number: frame_at(number) for number in sorted({body for kind, body in rows if kind == "Frame"})}
    made: list[Any] = []

    def values(references: Sequence[Any]) -> list[Any]:
        return [made[each[0]] if isinstance(each, list) else each for each in references]

    for kind, body in rows:
        made.append(frames[body] if kind == "Frame" else info if kind == "VideoInfo" else _made(kind, body, values))
    return made[-1]


def _row(value: Any, reference: Callable[[Any], Any]) -> tuple[str, Any]:
    kind = type(value)
    if kind is complex:
        return "complex", (value.real, value.imag)
    if kind is range:
        return "range", (value.start, value.stop, value.step)
    if kind is Frame or kind is VideoInfo:
        return kind.__name__, getattr(value, "index", None)
    if isinstance(value, np.ndarray | np.generic):
        return "array" if kind is np.ndarray else "scalar", (value.dtype.str, value.shape, value.tobytes())
    if kind is dict:
        return "dict", ([*map(reference, value)], [*map(reference, value.values())])
    if kind is deque:
        return "deque", ([*map(reference, value)], value.maxlen)
    if kind in _COLLECTIONS.values():
        return kind.__name__, [*map(reference, value)]
    name = f"{kind.__module__}:{kind.__qualname__}"
    _own_class(name)
    if isinstance(value, tuple):
        return name, [*map(reference, value)]
    attributes = getattr(kind, "__slots__", None) or vars(value)
    return name, {attribute: reference(getattr(value, attribute)) for attribute in attributes}


def _made(kind: str, body: Any, values: Callable[[Sequence[Any]], list[Any]]) -> Any:
    match kind:
        case "complex":
            return complex(*body)
        case "range":
            return range(*body)
        case "array" | "scalar":
            array = np.frombuffer(body[2], body[0]).reshape(body[1]).copy()
            return array if kind == "array" else array[()]
        case "dict":
            return dict(zip(values(body[0]), values(body[1]), strict=True))
        case "deque":
            return deque(values(body[0]), body[1])
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind](values(body))
    own = _own_class(kind)
    if issubclass(own, tuple):
        return tuple.__new__(own, values(body))
    instance: object = object.__new__(own)
    for attribute, value in zip(body, values(list(body.values())), strict=True):
        object.__setattr__(instance, attribute, value)
    return instance


def _own_class(name: str) -> type:
    module, _, title = name.partition(":")
    found = getattr(sys.modules.get(module), title, None)
    homes = tuple(f"{package.__name__}." for package in _PACKAGES)
    if not isinstance(found, type) or not (found is Notice or found.__module__.startswith(homes)):
        raise TypeError(f"{name} is no part of a tracker's state")
    return found
