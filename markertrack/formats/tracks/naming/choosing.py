"""From all of a file's points to those of each person's legs."""

from collections.abc import Mapping
from typing import NamedTuple

from markertrack.base.tracks import MARKERS, OPPOSITE, REQUIRED_MARKERS, Side
from markertrack.errors import InputError
from markertrack.formats.table import plain_name
from markertrack.formats.tracks.measures import known
from markertrack.formats.tracks.model import Findings, Saved
from markertrack.formats.tracks.naming.moving import MAX_POINTS, by_movement
from markertrack.formats.tracks.naming.numbered import by_number
from markertrack.formats.tracks.naming.words import Meaning, is_between_joints, meanings, side_words, sides_in

Role = tuple[Side | None, str]  # a side and a part
Places = dict[str, int]  # by part, the place of its point among the file's
Person = dict[Side | None, Places]

# What a point with no side is to each of two legs
_SHARED_PARTS = {"shoulder": "shoulder", "psis": "psis", "middle": "middle", "hip": "middle"}
_WELL_SEEN = 0.7  # of the frames in which the best seen point for the part is


class Choice(NamedTuple):
    people: dict[str, Person]  # by the prefix of their points' names
    in_our_words: bool = False  # one leg, each point of which is called as we call it


def choose(saved: Saved, rename: Mapping[str, str], findings: Findings) -> Choice:
    given = _given(saved, rename)
    ours = {part: at for (side, part), at in given.items() if side is None}
    for marker in MARKERS:
        if marker not in ours and (places := _called(saved, marker)) and places[0] not in given.values():
            ours[marker] = _only(saved, places)
    if all(marker in ours for marker in REQUIRED_MARKERS) and not any(side for side, _ in given):
        return Choice({"": {None: ours}}, in_our_words=True)
    return Choice(_with_whole_legs(saved, _people(saved, given, findings), findings))


def _people(saved: Saved, given: dict[Role, int], findings: Findings) -> dict[str, Person]:
    named = meanings(saved.names)
    if not {"knee", "ankle"} <= {meaning.part for meaning in named if meaning} | {part for _, part in given}:
        named = _without_names(saved, named, findings)
    offered: dict[str, dict[Role, list[tuple[int, int]]]] = {}
    for at, meaning in enumerate(named):
        if meaning and (at not in given.values() or meaning.part not in MARKERS):
            offered.setdefault(meaning.owner, {}).setdefault(meaning[1:3], []).append((meaning.rank, at))
    # A point that the user names also says whose legs are meant and, unless they name that too, which side.
    owners = {meaning.owner for at in given.values() if (meaning := named[at])} & offered.keys()
    sides = sides_in(saved.names) if given else []
    given = {(side or (own.side if (own := named[at]) else sides[at]), part): at for (side, part), at in given.items()}
    return {owner: _legs(_best_of(saved, offered.get(owner, {})), given) for owner in sorted(owners) or offered or [""]}


def _best_of(saved: Saved, offered: dict[Role, list[tuple[int, int]]]) -> dict[Role, int]:
    parts = {role: at for role, ranked in offered.items() if (at := _best(saved, ranked)) is not None}
    for side in OPPOSITE:
        hip, asis = parts.get((side, "hip")), parts.get((side, "asis"))
        if hip is not None and asis is not None and _best(saved, [(0, hip), (1, asis)]) != hip:
            del parts[side, "hip"]
    return parts


def _with_whole_legs(saved: Saved, people: dict[str, Person], findings: Findings) -> dict[str, Person]:
    whole = {owner: {side: leg for side, leg in legs.items() if not _lacks(leg)} for owner, legs in people.items()}
    whole = {"": whole[""]} if whole.get("") else {owner: legs for owner, legs in whole.items() if legs}
    if not whole:
        absent = min((_lacks(leg) for legs in people.values() for leg in legs.values()), key=len)
        raise InputError(
            f"{saved.path} has no {' or '.join(absent)}. Its points are: {_listing(saved)}. "
            f"Name ours with ⟦rename=THEIRS={absent[0]}⟧. If it is a sensor log, give it with ⟦sensors⟧."
        )
    for side, leg in people[next(iter(whole))].items() if len(whole) == 1 else ():
        if absent := _lacks(leg):
            findings.warn(
                "leg_incomplete",
                f"The {side} leg of {saved.path.name} is left out, since it has no {' or '.join(absent)}. "
                f"Name that with ⟦rename=THEIRS={side}_{absent[0]}⟧.",
            )
    return whole


def _without_names(saved: Saved, named: list[Meaning | None], findings: Findings) -> list[Meaning | None]:
    """The meanings, with those added that the points' numbers or their movement give."""
    if numbered := by_number(saved):
        findings.guesses["numbering"] = numbered[0]
        return numbered[1]
    sides = sides_in(saved.names)
    sided = min(sides.count(side) for side in OPPOSITE) >= 3
    named, told = list(named), []
    for side in OPPOSITE if sided else [None]:
        places = [
            at for at, name in enumerate(saved.names) if side in (None, sides[at]) and not is_between_joints(name)
        ]
        if saved.crowd or len(places) > (2 if sided else 1) * MAX_POINTS:
            continue
        there = {own.part for own in named if own and (side is None or own.side in (side, None))}
        there |= {"hip"} if {"asis", "psis"} <= there else set()
        found = {part: places[at] for part, at in by_movement([saved.position(at) for at in places]).items()}
        found = {part: found[part] for part in MARKERS if part in found and part not in there}
        # Where the movement contradicts a name, it is not to be trusted for the others.
        for part, at in found.items() if not any(named[at] for at in found.values()) else ():
            named[at] = Meaning(next((own.owner for own in named if own), ""), side, part, 0)
            told.append(f"{saved.names[at]} as the {side or ''}{' ' * bool(side)}{part}")
    if told:
        findings.warn(
            "points_named_by_movement",
            f"Points of {saved.path.name} were named from how they move: {', '.join(told)}. ⟦rename⟧ overrules that.",
        )
    return named


def _called(saved: Saved, name: str) -> list[int]:
    """Kinovea calls the only point of a trajectory 0, and a laboratory puts the subject before a colon."""
    wanted = plain_name(name)
    plain = [plain_name(own) for own in saved.names]
    found = [at for at, own in enumerate(plain) if own == wanted]
    return found or [at for at, own in enumerate(plain) if own.removesuffix("_0") == wanted]


def _only(saved: Saved, places: list[int]) -> int:
    if len(places) > 1:
        name = saved.names[places[0]]
        raise InputError(f"{saved.path} has two sets of columns for {name}. Remove or rename one of them.")
    return places[0]


def _given(saved: Saved, rename: Mapping[str, str]) -> dict[Role, int]:
    given: dict[Role, int] = {}
    for theirs, ours in rename.items():
        word, _, part = ours.rpartition("_")
        if part not in MARKERS or word not in ("", "left", "right"):
            raise InputError(f"⟦rename⟧: {ours!r} is none of {', '.join(MARKERS)}, with or without left_ or right_.")
        short = [at for at, name in enumerate(saved.names) if plain_name(name.rpartition(":")[2]) == plain_name(theirs)]
        if not (places := _called(saved, theirs) or short):
            raise InputError(
                f"{saved.path} has no point called {theirs!r} for ⟦rename⟧. Its points are: {_listing(saved)}."
            )
        if (role := (side_words().get(word), part)) in given:
            raise InputError(f"⟦rename⟧ gives two points of {saved.path} the name {ours}. Keep one of them.")
        given[role] = _only(saved, places)
    return given


def _best(saved: Saved, ranked: list[tuple[int, int]]) -> int | None:
    """A marker that was worn only for standing has a good name and no positions."""
    seen = {at: int(known(saved.position(at)).sum()) for _, at in sorted(ranked)}
    return next((at for at, count in seen.items() if count and count >= _WELL_SEEN * max(seen.values())), None)


def _legs(parts: dict[Role, int], given: dict[Role, int]) -> Person:
    sides: list[Side | None] = [side for side in OPPOSITE if {(side, "knee"), (side, "ankle")} & (parts | given).keys()]
    shared = {part: at for (side, part), at in parts.items() if side is None}
    if len(sides) == 2:
        shared = {part: shared[own] for own, part in _SHARED_PARTS.items() if own in shared}
    legs: Person = {}
    for side in sides or [None]:
        legs[side] = shared | {part: at for (own, part), at in parts.items() if own == side}
        legs[side] |= {f"other_{part}": at for (own, part), at in parts.items() if side and own not in (side, None)}
        for wanted in (None, side) if side else (*OPPOSITE, None):
            legs[side] |= {part: at for (own, part), at in given.items() if own == wanted}
    return legs


def _lacks(places: Places) -> list[str]:
    has_hip = "middle" in places or {"asis", "psis"} <= places.keys()
    return [marker for marker in REQUIRED_MARKERS if marker not in places and not (marker == "hip" and has_hip)]


def _listing(saved: Saved) -> str:
    names = [name.removesuffix("/0")[:40] for name in saved.names]
    return ", ".join(names[:60]) + (f" and {len(names) - 60} more" if len(names) > 60 else "")
