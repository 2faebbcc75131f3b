"""Names for trials that are safe as file names on any system, and differ even where case is ignored."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable
from pathlib import Path

from markertrack.trial import TRIAL_NAME, Document

OVERLAY_SUFFIX = "-overlay.mp4"
WINDOW_FOLDER_SUFFIX = "-markertrack"  # after the video's name, on the folder that the window makes beside it
_MAX_BYTES = 100
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Letters, digits and a few signs. It starts like neither a formula, an option nor a hidden file."""
    composed = unicodedata.normalize("NFC", text)
    kept = "".join(sign if unicodedata.category(sign)[0] in "LMN" or sign in "-_." else "_" for sign in composed)
    name = kept.encode()[-_MAX_BYTES:].decode(errors="ignore").strip("-_.") or "trial"
    return f"trial-{name}" if _WINDOWS_DEVICE.fullmatch(name) else name


def free_name(name: str, taken_casefolded: Container[str]) -> str:
    candidate, number = name, 1
    while candidate.casefold() in taken_casefolded:
        number += 1
        candidate = f"{name}-{number}"
    return candidate


def trial_names(documents: Iterable[tuple[Path, Document]]) -> list[str]:
    """A trial is called after its file or, where that is trial.mtrk, its folder. Namesakes add the folder above."""
    words = [_words(path, document) for path, document in documents]
    counts = Counter(safe_name(own[-1]).casefold() for own in words)
    names: dict[str, str] = {}
    for own in words:
        shared = counts[safe_name(own[-1]).casefold()] > 1
        name = free_name(safe_name("-".join(own[-2:]) if shared else own[-1]), names)
        names[name.casefold()] = name
    return list(names.values())


def one_line(text: str) -> str:
    """Without the control characters that XML forbids and that would break a header."""
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())


def _words(path: Path, document: Document) -> list[str]:
    path = path.resolve()
    user = Path(os.path.expanduser("~")).name  # noqa: PTH111 (never raises)
    folders = list(path.parent.parts[1:])
    if user in folders:  # a home folder bears its owner's name
        folders = folders[len(folders) - folders[::-1].index(user) :]
    words = folders if path.name == TRIAL_NAME else [*folders, path.stem]
    return [word.removesuffix(WINDOW_FOLDER_SUFFIX) for word in words] or [Path(document.contents.source.name).stem]
