"""What a point's name says, by the lists in resources/points."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from markertrack.base.bundled import RESOURCES
from markertrack.base.tracks import Side

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_LONGEST_NAME = 120


class Meaning(NamedTuple):
    owner: str  # the prefix, which tells people apart
    side: Side | None
    part: str
    rank: int  # of two points for one part, the lower is the better


Stems = dict[str, tuple[str, int]]  # the part and the rank of each


@cache
def listed(name: str) -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "points" / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def side_words() -> dict[str, Side]:
    return {word: side for side, spellings in listed("names")["sides"].items() for word in spellings}


def words_of(name: str) -> list[str]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", name[-_LONGEST_NAME:]) if not unicodedata.combining(c))
    return [word.casefold() for word in _WORD.findall(bare)]


def meanings(names: Sequence[str]) -> list[Meaning | None]:
    lists = listed("names")
    stems = {stem: (part, rank) for part, own in lists["parts"].items() for rank, stem in enumerate(own)}
    for marker_set in lists["sets"]:
        if any(_meaning(name, {marker_set["beside"]: ("", 0)}) for name in names):
            stems |= {stem: (part, 1) for stem, part in marker_set["parts"].items()}
    return [_meaning(name, stems) for name in names]


def side_in(name: str) -> Side | None:
    """The side that a name of no known part seems to have."""
    meaning = meanings([name])[0]
    if meaning:
        return meaning.side
    own = name.rpartition(":")[2]
    sides = {side_words()[word] for word in words_of(own) if word in side_words()}
    if not sides and own[:1] in ("L", "R") and own.isupper():
        return side_words()[own[0].lower()]
    return sides.pop() if len(sides) == 1 else None


def _meaning(name: str, stems: Stems) -> Meaning | None:
    lists = listed("names")
    subject, _, own = name.removesuffix("/0").replace("/", ":").rpartition(":")  # Kinovea numbers a track's one point
    words = [word for word in words_of(own) if word not in lists["fillers"]]
    if any(word in lists["quantities"] for word in words):
        return None
    for start in range(len(words)):
        for side, stem in _readings(words[start:]):
            if stem in stems:
                prefix = words[:start]
                if side is None and len(sides := {side_words().get(word) for word in prefix} - {None}) == 1:
                    side = sides.pop()
                owner = "" if all(word.isdecimal() for word in prefix) else " ".join(prefix)  # "7 - R_Knee"
                return Meaning(f"{subject} {owner}".strip(), side, *stems[stem])
    return None


def _readings(words: list[str]) -> Iterator[tuple[Side | None, str]]:
    """The side may be a word anywhere, or be joined to either end. L_Knee is a left knee, not a lateral one."""
    for at, word in enumerate(words):
        if word in side_words():
            yield side_words()[word], "".join(words[:at] + words[at + 1 :])
    joined = "".join(words)
    if joined[0] in "lr":
        yield side_words()[joined[0]], joined[1:]
    yield None, joined
    yield from ((side, joined[len(word) :]) for word, side in side_words().items() if joined.startswith(word))
    yield from ((side, joined[: -len(word)]) for word, side in side_words().items() if joined.endswith(word))
