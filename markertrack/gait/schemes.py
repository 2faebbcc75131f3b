"""Scheme files: which event starts each named phase."""

import re
import tomllib
from pathlib import Path
from typing import Any

from markertrack.base.bundled import RESOURCES
from markertrack.base.files import read_limited
from markertrack.errors import InputError
from markertrack.gait.model import EVENT_KINDS, OPPOSITE_KINDS, STANCE_KINDS, Scheme, SchemePhase

BUILT_IN_SCHEMES = ("shoe", "stance-swing", "perry", "pressure", "running")
FORMAT = 1
MAX_BYTES = 16_384
_TOO_LARGE = f"larger than the {MAX_BYTES:,} bytes that a scheme may be. Check that it is a scheme."
MAX_TITLE_LENGTH = 60
# Names become cells, column headings and tier names, so they cannot start like a formula or hold a delimiter.
_NAME = re.compile(r"[^\W_][\w-]{0,39}")


class _BadScheme(Exception):
    """What is wrong with a scheme, before its origin is added."""


def load_scheme(name_or_path: str | Path) -> Scheme:
    """A built-in scheme by its name, or a user's from its file."""
    if isinstance(name_or_path, str) and name_or_path in BUILT_IN_SCHEMES:
        return _built_in(name_or_path)
    path = Path(name_or_path)
    missing = f"no such scheme or file. Name one of {', '.join(BUILT_IN_SCHEMES)}, or a scheme's TOML file."
    data = read_limited(path, MAX_BYTES, if_missing=missing, if_larger=_TOO_LARGE)
    scheme = scheme_from_toml(_decode(data), str(path))
    if scheme.name in BUILT_IN_SCHEMES and _outline(scheme) != _outline(_built_in(scheme.name)):
        raise InputError(
            f"{path}: its phases differ from those of the built-in scheme '{scheme.name}'. Give it a name of its own."
        )
    return scheme


def scheme_from_toml(text: str, origin: str) -> Scheme:
    """Parse and check a scheme. `origin` names the text's file in messages."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{origin}: {_TOO_LARGE}")
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{origin}: not valid TOML ({error}). Correct it; docs/gait.md shows a scheme file."
        ) from error
    try:
        return _scheme(table)
    except _BadScheme as error:
        raise InputError(f"{origin}: {error}") from None


def scheme_to_toml(scheme: Scheme) -> str:
    lines = [f"format = {FORMAT}", f"name = {_quoted(scheme.name)}"]
    for phase in scheme.phases:
        lines += ["", "[[phase]]", *(f"{key} = {_quoted(value)}" for key, value in phase._asdict().items())]
    return "\n".join(lines) + "\n"


def _built_in(name: str) -> Scheme:
    return scheme_from_toml((RESOURCES / "schemes" / f"{name}.toml").read_text(encoding="utf-8"), name)


def _outline(scheme: Scheme) -> list[tuple[str, str]]:
    return [(phase.name, phase.event) for phase in scheme.phases]


def _decode(data: bytes) -> str:
    """Text as Notepad and other editors save it."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _scheme(table: dict[str, Any]) -> Scheme:
    version = table.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise _BadScheme(f"`format` is not a version number. Write format = {FORMAT}.")
    if version > FORMAT:
        raise _BadScheme(f"its format is newer than this release reads ({FORMAT}). Update MarkerTrack.")
    _check_keys(table, ("format", "name", "phase"), "the scheme")
    rows = table.get("phase")
    if not isinstance(rows, list) or len(rows) < 2 or not all(isinstance(row, dict) for row in rows):
        raise _BadScheme("a scheme needs at least two phases. Give each a [[phase]] table with a name and an event.")
    phases = tuple(_phase(row, f"phase {number}") for number, row in enumerate(rows, 1))
    _check_cycle(phases)
    return Scheme(_name(table, "the scheme"), phases)


def _phase(row: dict[str, Any], what: str) -> SchemePhase:
    _check_keys(row, SchemePhase._fields, what)
    name = _name(row, what)
    if row.get("event") not in EVENT_KINDS:
        raise _BadScheme(f"{what} ({name}) has no known event. Set `event` to one of {', '.join(EVENT_KINDS)}.")
    title = row.get("title", name.replace("_", " ").capitalize())
    if not isinstance(title, str) or not title.isprintable() or not 0 < len(title.strip()) <= MAX_TITLE_LENGTH:
        raise _BadScheme(f"{what} ({name}) has an unusable title. Give one line of 1 to {MAX_TITLE_LENGTH} characters.")
    return SchemePhase(name, row["event"], title.strip())


def _name(table: dict[str, Any], what: str) -> str:
    name = table.get("name")
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise _BadScheme(
            f"{what} has no usable name. Set `name` to at most 40 letters, digits, _ and -, "
            "starting with a letter or digit."
        )
    return name


def _check_keys(table: dict[str, Any], known: tuple[str, ...], what: str) -> None:
    for key in table:
        if key not in known:
            raise _BadScheme(f"{what} has the unknown key {key[:40]!r}. Use only {', '.join(known)}.")


def _check_cycle(phases: tuple[SchemePhase, ...]) -> None:
    if phases[0].event != "initial_contact":
        raise _BadScheme("the first phase does not start at initial_contact. List the phases from contact onwards.")
    for what, values in (("name", [p.name.casefold() for p in phases]), ("event", [p.event for p in phases])):
        for place, value in enumerate(values):
            if value in values[:place]:
                raise _BadScheme(f"two phases have the {what} {value}. Give each its own.")
    parts: list[int] = []  # 0 in stance, 1 at toe-off, 2 in swing
    for event in (phase.event for phase in phases[1:]):
        in_stance = event in STANCE_KINDS and not (event in OPPOSITE_KINDS and any(parts))
        parts.append(0 if in_stance else 1 if event == "toe_off" else 2)
    if parts != sorted(parts):
        raise _BadScheme(
            f"the phases are out of cycle order. List them as their events come: {', '.join(EVENT_KINDS)}."
        )
