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


def sides_in(names: Sequence[str]) -> list[Side | None]:
    """The side that each name seems to have, whatever its part. A first letter counts where the name has a twin."""
    short = [name.rpartition(":")[2] for name in names]
    there = {name.lower() for name in short}

    def side_of(name: str) -> Side | None:
        sides = {side_words()[word] for word in words_of(name) if word in side_words()}
        if not sides and {f"l{name[1:].lower()}", f"r{name[1:].lower()}"} <= there:
            return side_words().get(name[:1].lower())
        return sides.pop() if len(sides) == 1 else None

    return [meaning.side if meaning else side_of(name) for meaning, name in zip(meanings(names), short, strict=True)]


def _meaning(name: str, stems: Stems) -> Meaning | None:
    lists = listed("names")
    subject, _, own = name.removesuffix("/0").replace("/", ":").rpartition(":")  # Kinovea numbers a track's one point
    words = [word for word in words_of(own) if word not in lists["fillers"]]
    if any(word in lists["quantities"] for word in words):
        return None
    for start in range(len(words)):
        for side, stem in _readings(words[start:]):
            if found := stems.get(stem) or _when_lateral(stem, side, stems):
                prefix = words[:start]
                if side and prefix[-1:] in (["l"], ["r"], ["left"], ["right"]):
                    continue  # the letter that was taken for its side means something else, as in R_FME
                if side is None and len(sides := {side_words().get(word) for word in prefix} - {None}) == 1:
                    side = sides.pop()
                owner = "" if all(word.isdecimal() for word in prefix) else " ".join(prefix)  # "7 - R_Knee"
                return Meaning(f"{subject} {owner}".strip(), side, *found)
    return None


def _when_lateral(stem: str, side: Side | None, stems: Stems) -> tuple[str, int] | None:
    """A word for the outer side may stand at either end. A single letter is one only where the leg is already told."""
    for word in listed("names")["lateral"]:
        found = stems.get(stem.removesuffix(word)) or stems.get(stem.removeprefix(word))
        if found and (side or len(word) > 1):
            return found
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


def is_between_joints(name: str) -> bool:
    words = words_of(name.rpartition(":")[2])
    return any(own in listed("names")["between_joints"] for word in words for own in (word, word.lstrip("lr")))
