"""A tier of phases as the events that bound them."""

import re
from itertools import pairwise
from pathlib import Path

from markertrack import gait
from markertrack.base.tracks import OPPOSITE, Side
from markertrack.errors import InputError
from markertrack.formats.elan.tiers import (
    EXCLUDED_TIER,
    NAMED_SPANS_TIER,
    REVIEW_TIER,
    Annotation,
    Tiers,
    leg_of,
    of_leg,
    read_tiers,
)
from markertrack.gait.model import Event, Scheme

_TOUCHING_MS = 100  # annotations that are drawn by hand seldom meet exactly
_OUT_OF_TURN = "the annotations here are out of the scheme's order"


def read_eaf_by_leg(path: Path, tier: str | None, scheme: Scheme) -> dict[Side | None, tuple[Event, ...]]:
    """Where the tiers' names start with left or right, one tier is read for each leg."""
    tiers, schemes = read_tiers(path), [scheme, *map(gait.load_scheme, gait.BUILT_IN_SCHEMES)]
    names = [tier] if tier else _of_phases(tiers, schemes)
    by_leg = {side: [name for name in names if leg_of(name)[0] == side] for side in OPPOSITE}
    chosen = {side: _choose_tier(path, tiers, own) for side, own in by_leg.items() if own}
    if not chosen or any(leg_of(name)[0] is None and name in tiers.changed for name in names):
        return {None: read_eaf_events(path, tier, scheme)}
    return {side: read_eaf_events(path, name, scheme) for side, name in chosen.items()}


def read_eaf_events(path: Path, tier: str | None = None, scheme: Scheme | None = None) -> tuple[Event, ...]:
    """Events on the media file's clock. Without `tier`, the one tier of phases that was edited in ELAN is read.

    The tier's values are the phases of a built-in scheme or of `scheme`.
    """
    tiers = read_tiers(path)
    schemes = [*([scheme] if scheme else []), *map(gait.load_scheme, gait.BUILT_IN_SCHEMES)]
    if tier is None:
        tier = _choose_tier(path, tiers, _of_phases(tiers, schemes))
    if tier not in tiers.annotations:
        raise InputError(f"{path} has no tier {tier!r}. Give ⟦tier⟧ one of {_listed(list(tiers.annotations))}.")
    where = f"{path}, tier {tier[:40]!r}"
    if tier in tiers.unaligned:
        raise InputError(f"{where}: some annotations have no time of their own. Align them in ELAN.")
    rows = [row for row in tiers.annotations[tier] if row.value]
    if not rows:
        raise InputError(f"{where}: there is no annotation. Name another tier with ⟦tier⟧.")
    side, bare_name = leg_of(tier)
    scheme = _best_scheme(bare_name, rows, schemes)
    _check(rows, scheme, where)
    return _events(rows, scheme, tiers, side)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _places(scheme: Scheme) -> dict[str, int]:
    """The place in the scheme of each phase, by its title or its name."""
    numbered = list(enumerate(scheme.phases))
    return {_key(phase.title): at for at, phase in numbered} | {_key(phase.name): at for at, phase in numbered}


def _place_of(value: str, scheme: Scheme, places: dict[str, int]) -> int | None:
    exact = (at for at, phase in enumerate(scheme.phases) if phase.name == value)
    return next(exact, places.get(_key(value)))


def _listed(names: list[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:12]) or "none"


def _best_scheme(tier: str, rows: list[Annotation], schemes: list[Scheme]) -> Scheme:
    """`stance` is a phase of several schemes, so the one with the fewest phases unused wins."""
    values = {_key(row.value) for row in rows}

    def merit(scheme: Scheme) -> tuple[bool, int, int]:
        return scheme.name == tier, len(values & set(_places(scheme))), -len(scheme.phases)

    return max(schemes, key=merit)


def _of_phases(tiers: Tiers, schemes: list[Scheme]) -> list[str]:
    known = {key for scheme in schemes for key in _places(scheme)}
    return [
        name
        for name, rows in tiers.annotations.items()
        if leg_of(name)[1] not in (REVIEW_TIER, EXCLUDED_TIER)
        and not name.startswith(NAMED_SPANS_TIER)
        and (name in tiers.written_digests or name in tiers.unaligned or any(_key(r.value) in known for r in rows))
    ]


def _choose_tier(path: Path, tiers: Tiers, of_phases: list[str]) -> str:
    if not of_phases:
        raise InputError(
            f"{path} has no tier of gait phases (its tiers: {_listed(list(tiers.annotations))}). Annotate with phase "
            "names such as stance and swing, or give the file that defines your names with ⟦scheme⟧."
        )
    of_phases = [name for name in of_phases if name not in tiers.unaligned] or of_phases
    changed = set(tiers.changed)
    edited = [name for name in of_phases if name in changed]
    if len(edited) > 1:
        raise InputError(f"{path} has several edited tiers of phases: {_listed(edited)}. Choose one with ⟦tier⟧.")
    return edited[0] if edited else of_phases[0]


def _check(rows: list[Annotation], scheme: Scheme, where: str) -> None:
    places = _places(scheme)
    for row in rows:
        at = f"{where}: {row.value[:40]!r} at {row.start_ms / 1000:.3f} s"
        if _key(row.value) not in places:
            names = ", ".join(phase.name for phase in scheme.phases)
            raise InputError(
                f"{at} is not a phase of the scheme {scheme.name} ({names}). "
                "Correct it in ELAN, or give the file that defines it with ⟦scheme⟧."
            )
        if row.end_ms <= row.start_ms:
            raise InputError(f"{at} does not end after it starts. Correct it in ELAN.")
    for row, following in pairwise(rows):
        if following.start_ms < row.end_ms:
            raise InputError(
                f"{where}: two annotations overlap at {following.start_ms / 1000:.3f} s. Part them in ELAN."
            )


def _events(rows: list[Annotation], scheme: Scheme, tiers: Tiers, side: Side | None) -> tuple[Event, ...]:
    kinds = [phase.event for phase in scheme.phases]
    places = _places(scheme)
    # Where an exclusion cut a phase short, the annotation's edge is no event.
    cut_ms = {edge for row in tiers.annotations.get(EXCLUDED_TIER, ()) for edge in row[:2]}
    found: list[tuple[int, str, tuple[str, ...]]] = []
    previous = None
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        place = _place_of(row.value, scheme, places) or 0
        if previous is None:
            if row.start_ms not in cut_ms:
                found.append((row.start_ms, kinds[place], ()))
        elif place != previous:
            # The phases in between had no length, so ELAN could not hold them.
            passed = [kinds[(previous + step) % len(kinds)] for step in range(1, (place - previous) % len(kinds) + 1)]
            if _skips_half_a_stride(passed):
                found.append((row.start_ms, kinds[place], (_OUT_OF_TURN,)))
            else:
                found += [(row.start_ms, kind, ()) for kind in passed]
        previous = place
        if following is None or following.start_ms - row.end_ms > _TOUCHING_MS or row.end_ms in cut_ms:
            previous = None
            if row.end_ms not in cut_ms:
                found.append((row.end_ms, kinds[(place + 1) % len(kinds)], ()))

    flags = {
        (row.start_ms, kind): (reason,)
        for row in tiers.annotations.get(of_leg(REVIEW_TIER, side), ())
        for kind, _, reason in (flag.partition(": ") for flag in row.value.split(" | "))
    }
    return tuple(
        Event(kind, time_ms / 1000, "imported", reasons + flags.get((time_ms, kind), ()), time_ms / 1000)
        for time_ms, kind, reasons in found
    )


def _skips_half_a_stride(kinds: list[str]) -> bool:
    return "initial_contact" in kinds and "toe_off" in kinds
