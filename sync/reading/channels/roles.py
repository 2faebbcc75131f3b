"""What a channel measures and on which foot, from its name and unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...model import Channel, Role, Side
from ..table.model import Column
from ..text.names import without_unit, words_of

_AXIS = "[xyz]?"
_NOT_THE_LEG = re.compile(  # whatever else the name says
    rf"{_AXIS}mag(n|net\w*)?{_AXIS}|compass|temp(erature)?|batt?(ery)?|vbat|rssi|status|cop[xy]?|cent(er|re)|moment"
    r"|torque|power|quat\w*|mat|latitude|longitude|altitude|baro\w*|bm[pe]|humidity|steps?|events?|phase|label"
    r"|ecg|emg|eda|gsr|ppg|checksum|crc|gravity|accuracy|delta|δf|t[xyz]|p[xyz]|m[xyz]|pos(ition)?"
    r"|utc|year|month|day|air|atm\w*|ambient|gps|location|bias|offset|std|cov(ariance)?|ori|q[wxyz]|area"
)
_RULES: tuple[tuple[Role, str], ...] = (  # the first that matches one of the name's words
    ("gyroscope", rf"{_AXIS}(gyr|gyo|giro)\w*|g[xyz]|w[xyz]|omega\w*|angvel\w*|dps|drehrate"),
    ("acceleration", rf"{_AXIS}(free|lin|user)?acc(el\w*|l)?{_AXIS}|acel\w*|a[xyz]|dv|velinc|gforce|beschleunigung"),
    ("angle", r"\w*angles?|ang|angulo|\w*winkel|pitch|roll|yaw|azimuth|euler|tilt|flex(ion)?|adduction|gonio\w*|deg"),
    (
        "other",  # muscles, and what is worked out from a joint or a foot
        r"gastro\w*|soleus|tibialis|vastus|rectus|biceps|glute\w*|hamstrings?|peroneus|vel(ocity)?|speed",
    ),
    ("heel", r"(fsr)?heel(fsr)?|hind(foot)?|rear(foot)?|calc(aneus)?|ferse|talon|tallone|hiel"),
    ("metatarsal", r"(fsr)?meta(tars\w*)?|met|mt|mth|mtp|ball|fore(foot)?|front|ballen"),
    ("toe", r"(fsr|big)?toes?(fsr)?|hallux|zehe?n?|orteil|punta"),
    ("total_force", r"v?grf|fz"),
    (
        "force",
        r"fsr[a-z]?|force|pressure|press|load|weight|kraft|druck|fuerza|presion|pression|mid(foot)?|arch|medial|lateral",
    ),
    ("angle", r"hip|knee|ankle"),
)
_UNIT_ROLES: tuple[tuple[Role, str], ...] = (
    ("gyroscope", r"(deg(rees)?|rad|°|º)/s(ec)?|m?dps"),
    ("acceleration", r"m?g|m/\(?s(\^?2|²|/s)\)?"),
    ("angle", r"deg(rees)?|rad(ians)?|°|º"),
    ("force", r"k?n|newtons?|kgf?|lbf?|n/cm.*|kpa|psi"),
    ("other", r"[cm]?m|[µμum]t|gauss|hpa|mbar|°[cf]|deg ?[cf]|lux|db|m/s|n[. ]?m+"),
)
_SIDE_WORDS: dict[Side, set[str]] = {
    "left": {"left", "links", "gauche", "izq", "izquierdo", "izquierda", "sinistro", "lt"},
    "right": {"right", "rechts", "droit", "droite", "derecho", "derecha", "destro", "rt"},
}
_SEGMENTS = ("f", "s", "t", "a", "k", "h", "l", "foot", "shank", "shin", "thigh", "leg")
_TURNING = {"angular", "rotation", "angle", "ang", "pitch", "roll", "yaw"}
_NAME_PATTERNS = [(role, re.compile(pattern)) for role, pattern in _RULES]
_UNIT_PATTERNS = [(role, re.compile(pattern)) for role, pattern in _UNIT_ROLES]
_INSOLE_CELLS: tuple[Role, ...] = ("heel",) * 4 + ("force",) * 4 + ("metatarsal",) * 5 + ("toe",) * 3
_FORCES = ("heel", "metatarsal", "toe", "total_force", "force")


def named_channels(columns: Sequence[Column]) -> list[Channel]:
    names = [column.name for column in columns]
    words = [_words(name) for name in names]
    channels = []
    for column, own, side in zip(columns, words, _sides(words), strict=True):
        role = column.role or _role(own, column.unit)
        channels.append(
            Channel(column.name, role or "other", column.side or side, column.unit, "name" if role else "none")
        )
    return [
        channel if column.role else _placed_on_insole(_as_total(channel, channels), names)
        for channel, column in zip(channels, columns, strict=True)
    ]


def role_named(name: str) -> Role | None:
    return _role(_words(name), "")


def side_named(name: str, others: Sequence[str] = ()) -> Side | None:
    """The leg that a column's name tells, among the log's other names."""
    return _sides([_words(each) for each in (name, *others)])[0]


def names_a_side(name: str) -> bool:
    return bool(set(_words(name)) & {"l", "r", *_SIDE_WORDS["left"], *_SIDE_WORDS["right"]})


def _words(name: str) -> list[str]:
    """The name's words, with a side taken apart from the word that it runs into, and an axis joined to its letter."""
    parted = (
        re.sub(r"^(left|right|[lr](?=heel|toe|meta|fsr|knee|hip|ankle))", r"\1 ", w)
        for w in words_of(without_unit(name))
    )
    text = re.sub(r"\bg force|\bg ?f(?= ?[xyz]\b)", "gforce ", " ".join(parted))
    text = re.sub(r"\b([fm]) (\d+) ([xyz])\b", r"\1\3 \2", text.replace("vel inc", "velinc"))
    return re.sub(r"\b([agmwf]) ([xyz])\b", r"\1\2", text).split()


def _role(words: list[str], unit: str) -> Role | None:
    if any(map(_NOT_THE_LEG.fullmatch, words)):
        return "other"
    own, units = set(words), [unit.lower(), *unit.lower().split()[-1:]]  # `pitch °`
    by_name = next((role for role, pattern in _NAME_PATTERNS if any(map(pattern.fullmatch, words))), None)
    by_unit = next((role for role, pattern in _UNIT_PATTERNS if any(map(pattern.fullmatch, units))), None)
    if words[:1] == ["dq"]:  # Xsens: the turn since the last sample
        return "other" if words[-1] == "w" else "gyroscope"
    if own & _TURNING and own & {"velocity", "vel", "rate", "speed"}:
        return "gyroscope"
    if by_name == "acceleration" and "angular" in own:
        return "other"
    if by_name in ("gyroscope", "acceleration"):  # `accAngleX` is the tilt that one of them gives
        return "angle" if "angle" in own and by_unit in (None, "angle") else by_name
    if by_unit == "angle" and not by_name and own & {"t", "lat", "lon", "lng", "long"}:
        return "other"  # a temperature, or a place on the earth
    if unit == "G":  # gauss
        return by_name
    if {"fx", "fy"} & own:
        return "other"  # a shear force
    if by_name not in _FORCES:
        return by_unit or by_name
    if by_unit not in (None, "force") and unit != "g":
        return by_unit
    if by_name == "force" and "ground" in own:  # OpenSim's y is up
        return "total_force" if "vy" in own else "other"
    if {"vx", "vz", "x", "y"} & own or ("z" in own and by_name not in ("force", "total_force")):
        return "other"  # a shear force, or a marker's position
    return "total_force" if by_name == "force" and {"total", "sum", "vertical", "z"} & own else by_name


def _sides(words: list[list[str]]) -> list[Side | None]:
    """A lone L or R counts only where the log has both, or every channel has it: R may also mean roll or raw.

    One that runs into a segment's letter, as in `rf` and `ls`, counts only where the log has its counterpart.
    """
    known = {word for own in words for word in own}
    paired = {side + part for part in _SEGMENTS if {f"l{part}", f"r{part}"} <= known for side in "lr"}
    lettered = [{"l", "r"} & set(own) | {word[0] for word in own if word in paired} for own in words]
    trusted = set().union(*lettered) == {"l", "r"} or all(lettered)
    sides: list[Side | None] = []
    for own, letters in zip(words, lettered, strict=True):
        named = [side for side, spellings in _SIDE_WORDS.items() if spellings & set(own)]
        found = named or [side for side in _SIDE_WORDS if trusted and side[0] in letters]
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
