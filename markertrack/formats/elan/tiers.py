"""The tiers of an .eaf file, whoever wrote it."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from markertrack.base.files import read_limited
from markertrack.base.tracks import OPPOSITE, Side
from markertrack.errors import InputError

MAX_BYTES = 50_000_000
_MAX_MS = 10**14
# A scheme's name holds no space, so none can take these.
REVIEW_TIER = "needs review"
EXCLUDED_TIER = "excluded spans"
NAMED_SPANS_TIER = "named spans"
DIGEST_PROPERTY = "markertrack.digest."  # followed by a tier's name: what it held when we wrote it


class Annotation(NamedTuple):
    start_ms: int
    end_ms: int
    value: str


class Tiers(NamedTuple):
    annotations: dict[str, list[Annotation]]  # by tier, in time order, on the media file's clock
    unaligned: set[str]  # tiers with an annotation that has no time of its own
    written_digests: dict[str, str]

    @property
    def changed(self) -> list[str]:
        """The tiers that are not as MarkerTrack wrote them."""
        return [name for name, rows in self.annotations.items() if self.written_digests.get(name) != digest(rows)]


def of_leg(name: str, side: Side | None) -> str:
    return f"{side} {name}" if side else name


def leg_of(tier: str) -> tuple[Side | None, str]:
    """The leg that a tier's name starts with, and the rest of that name."""
    first, _, rest = tier.partition(" ")
    side = next((side for side in OPPOSITE if side == first.casefold()), None)
    return side, rest if side else tier


def digest(annotations: Iterable[Annotation]) -> str:
    return hashlib.sha256(json.dumps(sorted(annotations)).encode()).hexdigest()[:16]


def read_tiers(path: Path) -> Tiers:
    root = _parse(path)
    try:
        return _tiers(root)
    except (KeyError, ValueError) as error:
        raise _damaged(path, f"a time or a name is missing or unreadable: {str(error)[:80]}") from error


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is not a whole ELAN file ({cause}). Open it in ELAN and save it again.")


def _parse(path: Path) -> Element:
    larger = f"larger than {MAX_BYTES:,} bytes. In ELAN, save the one tier that you need."
    data = read_limited(path, MAX_BYTES, if_missing="no such file. Check the name and the folder.", if_larger=larger)

    def refuse_doctype(*_: object) -> None:
        raise ValueError("it has a DOCTYPE, which ELAN never writes")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    try:
        # Notepad saves as UTF-16 without changing the declaration; a decoded text overrules that.
        parser.Parse(data.decode("utf-16") if data[:2] in (b"\xff\xfe", b"\xfe\xff") else data.lstrip(), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise _damaged(path, error) from error
    root = builder.close()
    if root.tag != "ANNOTATION_DOCUMENT":
        raise InputError(f"{path} is XML, but not an ELAN file. Choose the .eaf file that ELAN saved.")
    for header in root.iterfind("HEADER"):
        if header.get("TIME_UNITS", "milliseconds") != "milliseconds":
            raise _damaged(path, "its times are not in milliseconds")
    return root


def _tiers(root: Element) -> Tiers:
    media = sorted(root.iterfind("HEADER/MEDIA_DESCRIPTOR"), key=lambda item: "audio" in item.get("MIME_TYPE", ""))
    origin_ms = _milliseconds(media[0].get("TIME_ORIGIN", "0")) if media else 0
    slots = {slot.attrib["TIME_SLOT_ID"]: slot.get("TIME_VALUE") for slot in root.iterfind("TIME_ORDER/TIME_SLOT")}
    aligned = {item.attrib["ANNOTATION_ID"]: item for item in root.iterfind("TIER/ANNOTATION/ALIGNABLE_ANNOTATION")}
    tiers = Tiers({}, set(), {})
    for tier in root.iterfind("TIER"):
        name = tier.attrib["TIER_ID"]
        rows = tiers.annotations.setdefault(name, [])
        for item in tier.iterfind("ANNOTATION/*"):
            timed = aligned.get(item.attrib["ANNOTATION_REF"]) if item.tag == "REF_ANNOTATION" else item
            times = [None] if timed is None else [slots[timed.attrib[f"TIME_SLOT_REF{end}"]] for end in (1, 2)]
            known_ms = [_milliseconds(time) + origin_ms for time in times if time is not None]
            if len(known_ms) < 2 or "PREVIOUS_ANNOTATION" in item.attrib:
                tiers.unaligned.add(name)
            else:
                rows.append(Annotation(known_ms[0], known_ms[1], item.findtext("ANNOTATION_VALUE", "").strip()))
        rows.sort()
    for item in root.iterfind("HEADER/PROPERTY"):
        if item.get("NAME", "").startswith(DIGEST_PROPERTY):
            tiers.written_digests[item.attrib["NAME"].removeprefix(DIGEST_PROPERTY)] = (item.text or "").strip()
    return tiers


def _milliseconds(text: str) -> int:
    if not 0 <= (value := int(text)) <= _MAX_MS:
        raise ValueError(text)
    return value
