"""How a later batch knows that a video is done: a receipt in its subfolder, written after everything else."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from markertrack.base.files import sha256_of, staged_file
from markertrack.batch.folders import content_of
from markertrack.errors import InputError
from markertrack.gait import BUILT_IN_SCHEMES
from markertrack.run.options import PATH_OPTIONS
from markertrack.run.parsing import listed
from markertrack.trial import TRIAL_NAME, database

RECEIPT_NAME = ".batch-receipt.json"
_FIRST_FILES = {"sensors", "profile", "events"}  # signed as release 1 did, so that its batches stay done


class Receipt(Struct, frozen=True):
    """It only saves work: one that is absent or cannot be read has its video run again."""

    signature: str
    revision: tuple[int, int]  # of the trial, when the tables were written
    files: list[str]
    figures: dict[str, Any]


def signature(video: Path, fingerprint: str, options: dict[str, Any]) -> str:
    """Files count by name and content, so a study that is moved or copied stays done."""
    files = [*options.get("sensors", ()), *(options[key] for key in ("profile", "events") if key in options)]
    further = {key: listed(options[key]) for key in PATH_OPTIONS if key in options.keys() - _FIRST_FILES}
    options = options | {key: [content_of(Path(path)) for path in paths] for key, paths in further.items()}
    if options.get("scheme", "shoe") not in BUILT_IN_SCHEMES:
        files.append(options["scheme"])
    plain = {key: value for key, value in options.items() if key != "sensors" and value not in files}
    inputs = [video.name, fingerprint, [(Path(file).name, _sha256(Path(file))) for file in files], plain]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def read_receipt(folder: Path, wanted_signature: str) -> Receipt | None:
    """None unless the folder's trial was made from these very inputs and options."""
    with suppress(OSError, ValueError, msgspec.MsgspecError):
        receipt = msgspec.json.decode((folder / RECEIPT_NAME).read_bytes(), type=Receipt)
        if receipt.signature == wanted_signature and (folder / TRIAL_NAME).is_file():
            return receipt
    return None


def is_up_to_date(folder: Path, receipt: Receipt) -> bool:
    """Whether the tables are all there, and the trial has not been edited since."""
    with suppress(InputError):
        return revision_of(folder) == receipt.revision and all((folder / name).is_file() for name in receipt.files)
    return False


def write_receipt(
    folder: Path, made_from: str, revision: tuple[int, int], files: Iterable[str], figures: dict[str, Any]
) -> None:
    with staged_file(folder / RECEIPT_NAME) as staged:
        staged.write_text(json.dumps(msgspec.to_builtins(Receipt(made_from, revision, list(files), figures))), "utf-8")


def revision_of(folder: Path) -> tuple[int, int]:
    with database.transaction(folder / TRIAL_NAME, "read") as connection:
        return database.read_revision(connection)


def _sha256(path: Path) -> str:
    """Empty for a file that cannot be read. Running its video reports that."""
    with suppress(OSError, ValueError):
        if path.is_file():
            return sha256_of(path)
    return ""
