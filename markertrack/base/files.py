"""Reading small files, and writing files whole or not at all."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from markertrack.errors import InputError


def read_limited(path: Path, most_bytes: int, *, if_missing: str, if_larger: str) -> bytes:
    """All of a user's file, which may be a video given by mistake. The two messages follow the file's name."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {if_missing}")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the file's name and access.") from error
    if len(data) > most_bytes:
        raise InputError(f"{path}: {if_larger}")
    return data


def scratch_path(parent: Path) -> Path:
    """Not by `tempfile`: on Windows its files stay private to one user after a move, and it hangs on a refusal."""
    return parent / f".writing-{uuid.uuid4().hex[:12]}"


@contextmanager
def staged_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` only if the block finishes."""
    made = [parent for parent in (folder, *folder.parents) if not os.path.lexists(parent)]
    # Inside the destination, so that each move is a rename. Named before it is made, since a signal may come between.
    stage = scratch_path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage.mkdir()
        yield stage
        _move_in(stage, folder)
    except Exception as error:
        if (cause := _systems_refusal(error)) is None or isinstance(error, InputError):
            raise
        raise InputError(
            f"Cannot write to {folder}: {cause.strerror}. "
            "Check that it is a writable folder with free space, and that no other program has its files open."
        ) from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for parent in made:
            if os.path.isdir(parent) and not any(parent.iterdir()):
                parent.rmdir()


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes."""
    with staged_folder(path.parent) as stage:
        yield stage / path.name


def _systems_refusal(error: BaseException | None) -> OSError | None:
    """A library that fails to write often fails again as it tidies up, with an error that hides the first."""
    while error is not None and not (isinstance(error, OSError) and error.errno):  # not a caller's own TimeoutError
        error = error.__context__
    return error


def _move_in(stage: Path, folder: Path) -> None:
    files = sorted(stage.iterdir())
    for file in files:
        # A spreadsheet on Windows holds its file open: find that out before the first file is replaced.
        if (folder / file.name).exists():
            (folder / file.name).open("ab").close()
    for file in files:
        file.replace(folder / file.name)


def sha256_of(path: Path) -> str:
    """Of a file, or of the files in a folder."""
    hashed = hashlib.sha256()
    for part in sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]:
        with part.open("rb") as file:
            hashlib.file_digest(file, lambda: hashed)
    return hashed.hexdigest()
