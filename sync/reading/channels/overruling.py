"""The user's own word on what a channel measures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...model import ROLES, Channel, LogError, SensorLog, Side
from ..text.names import without_unit

_SIDES: dict[str, Side | None] = {"left": "left", "right": "right", "unsided": None}


def with_roles(log: SensorLog, roles: Mapping[str, str]) -> SensorLog:
    """Each value is a role, a side, or both: `heel`, `left`, `left heel`. `unsided` takes a guessed side away."""
    channels = list(log.channels)
    for key, wanted in roles.items():
        index = index_of(key, [channel.name for channel in channels])
        channels[index] = _overruled(channels[index], wanted)
    return replace(log, channels=tuple(channels))


def has_column(names: Sequence[str], key: str) -> bool:
    """Whether `key`, as a key of `roles`, picks out one of these columns."""
    try:
        index_of(key, names)
    except LogError:
        return False
    return True


def index_of(key: str, names: Sequence[str]) -> int:
    """A column by its name, in any case and with or without its unit, or by its number."""
    if key in names:
        return names.index(key)
    wanted = key.strip().casefold()
    for forms in ([name.casefold() for name in names], [without_unit(name).casefold() for name in names]):
        if forms.count(wanted) == 1:
            return forms.index(wanted)
    number = wanted.removeprefix("column").strip(" _")
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(names):
        return int(number) - 1
    more = ", ..." if len(names) > 20 else ""
    raise LogError(f"No column is called '{key}'. Use a column's number, or one of: {', '.join(names[:20])}{more}.")


def _overruled(channel: Channel, wanted: str) -> Channel:
    first, _, rest = "_".join(wanted.lower().replace("-", " ").replace(":", " ").split()).partition("_")
    if first in _SIDES:
        channel, first, rest = replace(channel, side=_SIDES[first]), rest, ""
        if not first:
            return channel
    for role in ROLES:
        if role == f"{first}_{rest}".rstrip("_"):
            return replace(channel, role=role, role_from="user")
    raise LogError(f"'{wanted}' is not a role for '{channel.name}'. Use one of {', '.join(ROLES)}, left or right.")
