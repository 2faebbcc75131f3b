"""Which subfolder is whose. A video keeps its own from batch to batch, since that is where its edits lie."""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path, PurePosixPath

import msgspec
from msgspec import Struct

from markertrack.base.files import sha256_of, staged_file
from markertrack.batch.jobs import Entry
from markertrack.errors import InputError
from markertrack.formats.tracks import holds_tracks
from markertrack.results.naming import free_name, safe_name
from markertrack.trial import TrialFile
from markertrack.video import fingerprint

REGISTER_NAME = ".batch-folders.json"
_LOCK_NAME = ".batch-lock"
FORMAT = 1


class Owner(Struct, frozen=True):
    path: str
    label: str
    fingerprint: str
    part: str  # tells apart the rows of a list that share a video


class _Version(Struct):
    format: int


class _Register(_Version):
    owners: dict[str, Owner]


# From the surest sign that a subfolder is an entry's to the weakest: the same file, a moved one, a replaced one.
_SIGNS = (
    ("path", "fingerprint", "part"),
    ("label", "fingerprint", "part"),
    ("path", "fingerprint"),
    ("label", "fingerprint"),
    ("fingerprint",),
    ("path", "part"),
    ("path",),
)


@contextmanager
def sole_batch(folder: Path) -> Iterator[None]:
    """Keeps a second batch out of the folder. SQLite's lock works on every system, and ends with a killed process."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect((folder / _LOCK_NAME).absolute(), timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot write to {folder}: {cause}. Choose a writable folder.") from error
    with closing(connection):
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:  # otherwise this file system has no locks
                raise InputError(
                    f"Another batch is writing to {folder}. Wait for it, or choose another folder."
                ) from error
        yield


def assign_folders(entries: Sequence[Entry], fingerprints: Sequence[str], folder: Path, reserved: str) -> list[str]:
    """The name of each entry's subfolder. An unreadable video has an empty fingerprint."""
    owners = read_register(folder / REGISTER_NAME)
    wanted = [
        Owner(
            _text(entry.video),
            _text(entry.label),
            content,
            repr([entry.options.get(key) for key in ("subject", "start", "end")]),
        )
        for entry, content in zip(entries, fingerprints, strict=True)
    ]
    names = _asked_for(entries, reserved)
    asked = {name.casefold() for name in names.values()}
    unclaimed = {name: owner for name, owner in owners.items() if name.casefold() not in asked}
    has_left = cache(_has_left)
    for signs in _SIGNS:
        alike = defaultdict(list)
        for name, owner in unclaimed.items():
            if "path" in signs or has_left(owner):
                alike[tuple(getattr(owner, sign) for sign in signs)].append(name)
        for number, owner in enumerate(wanted):
            if number not in names and (found := alike[tuple(getattr(owner, sign) for sign in signs)]):
                names[number] = found.pop(0)
                del unclaimed[names[number]]

    taken = {name.casefold() for name in (reserved, *owners, *names.values())}
    present = {path.name.casefold() for path in folder.iterdir()}
    for number, entry in enumerate(entries):
        if number not in names:
            name = free_name(_natural_name(entry), taken)
            while name.casefold() in present and not _holds_trial_of(folder / name, fingerprints[number]):
                taken.add(name.casefold())
                name = free_name(_natural_name(entry), taken)
            names[number] = name
            taken.add(name.casefold())
        if fingerprints[number] or names[number] not in owners:  # a drive that is away for now forgets nothing
            owners[names[number]] = wanted[number]
    with staged_file(folder / REGISTER_NAME) as staged:
        staged.write_bytes(msgspec.json.encode(_Register(FORMAT, owners)))
    return [names[number] for number in range(len(entries))]


def content_of(video: Path) -> str:
    with suppress(InputError, OSError):
        return sha256_of(video) if os.path.isdir(video) and holds_tracks(video) else fingerprint(video)
    return ""


def _asked_for(entries: Sequence[Entry], reserved: str) -> dict[int, str]:
    names = {number: safe_name(entry.name) for number, entry in enumerate(entries) if entry.name}
    seen = {reserved}
    for name in names.values():
        if name.casefold() in seen:
            raise InputError(f"The list's name column gives the folder {name} twice. Give each row a name of its own.")
        seen.add(name.casefold())
    return names


def _natural_name(entry: Entry) -> str:
    """p01/walk.mp4 becomes p01-walk. Of an absolute path, only the file's name is used."""
    path = PurePosixPath(entry.label.strip('"').replace("\\", "/"))
    outside = path.is_absolute() or ":" in str(path) or str(path).startswith(("~", ".."))
    return safe_name("-".join([*([] if outside else path.parts[:-1]), path.stem]))


def _has_left(owner: Owner) -> bool:
    return bool(owner.fingerprint) and content_of(Path(owner.path)) != owner.fingerprint


def _holds_trial_of(folder: Path, content: str) -> bool:
    with suppress(InputError):
        return TrialFile(folder).document.contents.source.fingerprint == content
    return False


def _text(path: Path | str) -> str:
    return os.fspath(path).encode(errors="backslashreplace").decode()


def read_register(path: Path) -> dict[str, Owner]:
    """Without it, a subfolder is known by the trial in it."""
    with suppress(OSError, ValueError, msgspec.MsgspecError):
        data = path.read_bytes()
        if msgspec.json.decode(data, type=_Version).format > FORMAT:
            raise InputError(f"{path.parent} was written by a newer MarkerTrack. Upgrade, or choose another folder.")
        owners = msgspec.json.decode(data, type=_Register).owners
        return {name: owner for name, owner in owners.items() if name and Path(name).name == name and name[0] != "."}
    return {}
