"""Slow results, remembered under a digest of their inputs, so that an edit recomputes only what it touches."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from threading import Lock
from typing import Any, TypeVar

import msgspec
import numpy as np

Result = TypeVar("Result")
_KEPT = 64


def _plain(value: object) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    raise NotImplementedError(f"cannot store a {type(value).__name__}")


def to_json(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_plain)


def digest(*inputs: object) -> str:
    hashed = hashlib.sha256()
    for value in inputs:
        hashed.update(value.tobytes() if isinstance(value, np.ndarray) else to_json(value))
    return hashed.hexdigest()[:20]


class Results:
    """Shared by the successive documents of one trial, and by threads. The least recently used are forgotten."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self._values: dict[str, Any] = dict(stored or {})
        self._lock = Lock()

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def get(self, key: str, compute: Callable[[], Result]) -> Result:
        value: Result | None = self._values.get(key)
        if value is None:
            value = compute()
        self.update({key: value})
        return value

    def among(self, keys: Iterable[str]) -> dict[str, Any]:
        with self._lock:
            return {key: self._values[key] for key in keys if key in self._values}

    def update(self, values: Mapping[str, Any]) -> None:
        with self._lock:
            for key, value in values.items():
                self._values.pop(key, None)
                self._values[key] = value
            for key in list(self._values)[:-_KEPT]:
                del self._values[key]
