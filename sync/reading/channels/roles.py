"""What a channel measures and on which foot, from its name and unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...model import Channel, Role, Side
from ..text.names import without_unit, words_of

_AXIS = "[xyz]?"
_RULES: tuple[tuple[Role, str], ...] = (  # the first that matches one of the name's words
    (
        "other",
        rf"{_AXIS}mag(n|net\w*)?{_AXIS}|compass|temp(erature)?|batt?(ery)?|vbat|rssi|status|cop[xy]?|cent(er|re)|moment"
        r"|torque|power|quat\w*|mat|latitude|longitude|altitude|baro\w*|bm[pe]|humidity|steps?|events?|phase|label"
        r"|ecg|emg|eda|gsr|ppg|checksum|crc|gravity|accuracy|delta|δf|t[xyz]|p[xyz]|m[xyz]|pos(ition)?"
        r"|utc|year|month|day",
    ),
    ("gyroscope", rf"{_AXIS}(gyr|giro)\w*|g[xyz]|w[xyz]|omega\w*|angvel\w*|dps|drehrate"),
    ("acceleration", rf"{_AXIS}(free|lin|user)?acc(el\w*|l)?{_AXIS}|acel\w*|a[xyz]|dv|beschleunigung"),
    ("angle", r"\w*angles?|ang|angulo|\w*winkel|pitch|roll|yaw|euler|tilt|flex(ion)?|adduction|gonio\w*|deg"),
    ("heel", r"(fsr)?heel(fsr)?|hind(foot)?|rear(foot)?|calc(aneus)?|ferse|talon|tallone|hiel"),
    ("metatarsal", r"(fsr)?meta(tars\w*)?|met|mt|mth|mtp|ball|fore(foot)?|front|ballen"),
    ("toe", r"(fsr|big)?toes?(fsr)?|hallux|zehe?n?|orteil|punta"),
    ("total_force", r"v?grf|fz"),
    (
        "force",
        r"fsr[a-z]?|force|pressure|press|load|kraft|druck|fuerza|presion|pression|mid(foot)?|arch|medial|lateral",
    ),
    ("angle", r"hip|knee|ankle"),
)
_UNIT_ROLES: tuple[tuple[Role, str], ...] = (
    ("gyroscope", r"(deg(rees)?|rad|°|º)/s(ec)?|m?dps"),
    ("acceleration", r"m?g|m/\(?s(\^?2|²|/s)\)?"),
    ("angle", r"deg(rees)?|rad(ians)?|°|º"),
    ("force", r"k?n|newtons?|kgf?|lbf?|n/cm.*|kpa|psi"),
    ("other", r"[cm]?m|[µμum]t|gauss|hpa|°c|m/s|n[. ]?m+"),
)
_SIDE_WORDS: dict[Side, set[str]] = {
    "left": {"left", "links", "gauche", "izq", "izquierdo", "izquierda", "sinistro", "lt"},
    "right": {"right", "rechts", "droit", "droite", "derecho", "derecha", "destro", "rt"},
}
_INSOLE_CELLS: tuple[Role, ...] = ("heel",) * 4 + ("force",) * 4 + ("metatarsal",) * 5 + ("toe",) * 3
_FORCES = ("heel", "metatarsal", "toe", "total_force", "force")


def named_channels(names: Sequence[str], units: Sequence[str]) -> list[Channel]:
    words = [_words(name) for name in names]
    channels = []
    for name, unit, own, side in zip(names, units, words, _sides(words), strict=True):
        role = _role(own, unit, name)
        channels.append(Channel(name, role or "other", side, unit, "name" if role else "none"))
    return [_placed_on_insole(_as_total(channel, channels), names) for channel in channels]


def _words(name: str) -> list[str]:
    """The name's words, with a side that is run together with the next word taken apart from it."""
    parted = (
        re.sub(r"^(left|right|[lr](?=heel|toe|meta|fsr|knee|hip|ankle))", r"\1 ", w)
        for w in words_of(without_unit(name))
    )
    return re.sub(r"\b([agmw]) ([xyz])\b", r"\1\2", " ".join(parted)).split()


def _role(words: list[str], unit: str, name: str) -> Role | None:
    by_name = next((role for role, pattern in _RULES if any(re.fullmatch(pattern, word) for word in words)), None)
    by_unit = next((role for role, pattern in _UNIT_ROLES if re.fullmatch(pattern, unit.lower())), None)
    if by_name == "other" or unit == "G":  # gauss, unless the name says otherwise
        return by_name
    if words[:1] == ["dq"]:  # Xsens: the turn since the last sample
        return "other" if words[-1] == "w" else "gyroscope"
    if {"angular", "rotation"} & set(words) and {"velocity", "vel", "rate", "speed"} & set(words):
        return "gyroscope"
    if by_name not in _FORCES:
        return by_name if by_unit is None or by_name in ("gyroscope", "acceleration") else by_unit
    if by_unit not in (None, "force") and unit != "g":
        return by_unit
    if by_name == "force" and "ground" in words:  # OpenSim's y is up
        return "total_force" if "vy" in words else "other"
    if {"fx", "fy", "vx", "vz", "x", "y"} & set(words) or ("z" in words and by_name not in ("force", "total_force")):
        return "other"  # a shear force, or a marker's position
    return "total_force" if by_name == "force" and {"total", "sum", "vertical", "z"} & set(words) else by_name


def _sides(words: list[list[str]]) -> list[Side | None]:
    """A lone L or R counts only where the log has both, or every channel has it: R may also mean roll or raw."""
    lettered = [{"l", "r"} & set(own) for own in words]
    trusted = set().union(*lettered) == {"l", "r"} or all(lettered)
    sides: list[Side | None] = []
    for own, letters in zip(words, lettered, strict=True):
        found = [side for side, known in _SIDE_WORDS.items() if known & set(own) or (trusted and side[0] in letters)]
        sides.append(found[0] if len(found) == 1 else None)
    return sides


def _placed_on_insole(channel: Channel, names: Sequence[str]) -> Channel:
    """Moticon numbers its 16 cells from the heel forwards."""
    cell = re.fullmatch(r"((?:left|right) pressure )(\d+)(\[.*\])", channel.name)
    if cell is None or f"{cell[1]}16{cell[3]}" not in names or f"{cell[1]}17{cell[3]}" in names:
        return channel
    return replace(channel, role=_INSOLE_CELLS[int(cell[2]) - 1]) if 1 <= int(cell[2]) <= 16 else channel


def _as_total(channel: Channel, channels: list[Channel]) -> Channel:
    """An insole's sum is named like its zones, less the zone."""
    if channel.role != "force":
        return channel
    own = set(words_of(channel.name))
    zones = [
        other for other in channels if other.role in _FORCES and other.side == channel.side and other is not channel
    ]
    is_sum = len(zones) > 1 and all(own < set(words_of(zone.name)) for zone in zones[:32])
    return replace(channel, role="total_force") if is_sum else channel
