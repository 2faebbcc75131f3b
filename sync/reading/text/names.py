"""The words and the unit in a column's name."""

import re
import unicodedata

_UNIT = re.compile(
    r"[mµμun]?s|secs?|seconds?|(?:milli|micro|nano)seconds?|[mu]secs?|min|ticks|samples?|counts?|k?hz"
    r"|no[ _]units?|n/a"
    r"|m?g|m/\(?s.{0,4}|m?m|cm|(?:deg|rad|°|degrees|radians)(?:/s(?:ec)?.{0,2})?|m?dps"
    r"|k?n|newtons?|n[./ ]?c?m+.?|kgf?|lbf?|[khm]?pa"
    r"|psi|bar|[mµμu]?v|volts?|[mk]?ohms?|[µμum]t|gauss|local_flux|local|a\.?u\.?|%|-"
    r"|°[cf]|deg ?[cf]|mmhg|mbar|lux|db|degrees celsius|adc"
    r"|raw|lsb|bits?|u?s?int\d+|.*hh:mm.*",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])\s*$")


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell.strip("()[]* ")) or re.fullmatch(r"\[.*\]|\(.*\)", cell))


def unit_in(name: str) -> str:
    bracketed = _BRACKETED.search(name[-100:])
    unit = (bracketed[1] or bracketed[2] or "").strip() if bracketed else ""
    return unit if re.search(r"[^\d\s:.+-]", unit) else ""


def without_unit(name: str) -> str:
    return name[:-100] + _BRACKETED.sub("", name[-100:]) if unit_in(name) else name


def words_of(name: str) -> list[str]:
    """`leftHeelFSR_2` gives left, heel, fsr and 2. Accents are dropped."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"[^\W\d_]+|\d+", parted.lower())
