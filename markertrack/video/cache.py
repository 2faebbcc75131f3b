"""Things that are slow to work out from a video, kept between openings in the user's cache folder.

They may be pictures of patients, so only that user can read them. An entry that is damaged, or cannot be read or
written, is as good as absent: nothing here raises for that.
"""

import hashlib
import os
import shutil
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import av

from markertrack.version import __version__
from markertrack.video.container import file_fingerprint, file_identity

VARIABLE = "MARKERTRACK_CACHE"  # `off`, or a folder to use in place of the user's
LIMIT_BYTES = 2 << 30
LEFT_FREE_BYTES = 256 << 20  # of a disk: the operator's edits need it more
_BLOCK_BYTES = 1 << 20
_OFF = ("off", "0", "no", "false")
_SUFFIX = ".kept"
_CHECK_BYTES = hashlib.sha256().digest_size

_enabled = True


def set_enabled(enabled: bool) -> None:
    """For this process. The variable can turn the cache off, whatever is set here."""
    global _enabled
    _enabled = enabled


def is_enabled() -> bool:
    return _enabled and os.environ.get(VARIABLE, "").strip().lower() not in _OFF


def folder() -> Path:
    chosen = os.environ.get(VARIABLE, "").strip()
    if chosen and chosen.lower() not in _OFF:
        return Path(chosen) / "videos"
    import platformdirs

    return platformdirs.user_cache_path("markertrack", appauthor=False) / "videos"


def key_of(file: Path) -> str:
    """For this file under any name, as this version of the program and its decoder read it.

    It is quick, since it reads only samples and the time of change. That will do for what is checked as it is used.
    """
    return f"{__version__} {av.__version__} {file_fingerprint(file)}@{file_identity(file)[2]}"


def stamp_of(file: Path) -> str:
    """It changes when the file is written or replaced, even if its date is then put back."""
    status = file.stat()
    return f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"


def whole_key_of(file: Path, between_blocks: Callable[[bool], None]) -> str:
    """For every byte of the file, under any name and date. It is read through only if its stamp is new.

    `between_blocks` hears whether a file like it has been read before, so that something is probably kept for it.
    """
    stamp, likeness = stamp_of(file), file_fingerprint(file)
    if (digest := load(likeness, f"digest {stamp}")) is None:
        hashed, is_known = hashlib.sha256(), load(likeness, "read") is not None
        with file.open("rb") as stream:
            while block := stream.read(_BLOCK_BYTES):
                between_blocks(is_known)
                hashed.update(block)
        digest = hashed.digest()
        if stamp_of(file) == stamp:
            store_all(likeness, {f"digest {stamp}": digest, "read": b""})
    return f"{__version__} {av.__version__} {digest.hex()}"


def has_room(place: Path | str, size_bytes: int) -> bool:
    return shutil.disk_usage(place).free - size_bytes >= LEFT_FREE_BYTES


def load(key: str, name: str) -> bytes | None:
    """What was stored, whole and unchanged, or None."""
    if not is_enabled():
        return None
    path = _path(key, name)
    try:
        if not _is_ours(path.parent):
            return None
        with path.open("rb") as file:
            check, data = file.read(_CHECK_BYTES), file.read()
        if check != _check(path, data):
            path.unlink()
            return None
        os.utime(path)  # the entries that were used longest ago go first
    except OSError:
        return None
    return data


def store(key: str, name: str, data: bytes) -> None:
    store_all(key, {name: data})


def store_all(key: str, entries: Mapping[str, bytes]) -> bool:
    """Whether all were stored. Making room looks at every entry, so give many at once."""
    needed_bytes = sum(len(data) + _CHECK_BYTES for data in entries.values())
    if not is_enabled() or needed_bytes > LIMIT_BYTES:
        return False
    place = folder()
    try:
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _made_private(place):
            return False
        _shrink_to(LIMIT_BYTES - needed_bytes)
        if not has_room(place, needed_bytes):
            return False
        for name, data in entries.items():
            _write(_path(key, name), data)
    except OSError:
        return False
    return True


def size_bytes() -> int:
    return sum(size for _, size, _ in _entries())


def clear() -> int:
    """Delete every entry, even while the cache is off. Gives the bytes freed."""
    return _shrink_to(-1)


def _path(key: str, name: str) -> Path:
    return folder() / (hashlib.sha256(f"{key}\n{name}".encode()).hexdigest() + _SUFFIX)


def _write(path: Path, data: bytes) -> None:
    unfinished = path.with_stem(f"writing-{uuid.uuid4().hex}")
    try:
        with open(unfinished, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(_check(path, data))
            file.write(data)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _check(path: Path, data: bytes) -> bytes:
    digest = hashlib.sha256(path.name.encode())
    digest.update(data)
    return digest.digest()


def _is_ours(place: Path) -> bool:
    """On Windows, the user's own folders are private already."""
    return not hasattr(os, "getuid") or place.stat().st_uid == os.getuid()


def _made_private(place: Path) -> bool:
    """A memory stick or a shared drive may accept the change of mode and ignore it."""
    if not _is_ours(place):
        return False
    place.chmod(0o700)
    return not hasattr(os, "getuid") or not place.stat().st_mode & 0o077


def _entries() -> list[tuple[int, int, Path]]:
    """The time of last use, the size and the name of each, the oldest first."""
    entries = []
    with suppress(OSError):
        for path in folder().glob(f"*{_SUFFIX}"):
            with suppress(OSError):  # another process may have just deleted it
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
    return sorted(entries)


def _shrink_to(most_bytes: int) -> int:
    entries = _entries()
    before = left = sum(size for _, size, _ in entries)
    for _, size, path in entries:
        if left <= most_bytes:
            break
        with suppress(OSError):
            path.unlink()
            left -= size
    return before - left
