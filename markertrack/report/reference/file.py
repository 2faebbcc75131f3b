"""A reference and its JSON file. It holds statistics only, and names no walker."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from markertrack.base.bundled import RESOURCES
from markertrack.base.files import read_limited, staged_file
from markertrack.errors import InputError
from markertrack.report.measures import CYCLE_POINTS

FORMAT = 1
KIND = "markertrack reference"
MAX_BYTES = 2_000_000
MAX_TEXT_LENGTH = 300
FEWEST_PEOPLE = 3
SHIPPED = RESOURCES / "reference" / "healthy-adults.json"
_People = Annotated[int, Meta(ge=FEWEST_PEOPLE, le=1_000_000)]
_Text = Annotated[str, Meta(min_length=1, max_length=MAX_TEXT_LENGTH)]
_Value = Annotated[float, Meta(ge=-1000, le=1000)]
_Spread = Annotated[float, Meta(ge=0, le=1000)]
_Speed = Annotated[float, Meta(gt=0, le=100)]
_Length = Annotated[float, Meta(gt=0, le=10)]


class Quantity(Struct, frozen=True, forbid_unknown_fields=True):
    """A row of `mean` and `sd` for each speed: a curve's 101 values, or a parameter's one."""

    people: _People
    speeds_legs_per_s: Annotated[list[_Speed], Meta(min_length=2, max_length=50)]
    mean: list[list[_Value]]
    sd: list[list[_Spread]]

    def __post_init__(self) -> None:
        if any(slower >= faster for slower, faster in pairwise(self.speeds_legs_per_s)):
            raise ValueError("the speeds do not rise")
        if not len(self.speeds_legs_per_s) == len(self.mean) == len(self.sd):
            raise ValueError("`mean` and `sd` need a row for each speed")


class _Heading(Struct, frozen=True):
    kind: str
    format: Annotated[int, Meta(ge=1)]


class Reference(_Heading, frozen=True, forbid_unknown_fields=True):
    population: _Text  # whom it is of, as in "healthy adults"
    source: _Text
    people: _People
    gait: Literal["walking", "running"]
    leg_length_m: tuple[_Length, _Length] | None  # shortest and longest; None where too few trials had a scale
    method: int  # of proposing the events
    curves_deg: dict[str, Quantity]
    parameters: dict[str, Quantity]

    def __post_init__(self) -> None:
        if self.leg_length_m and self.leg_length_m[0] > self.leg_length_m[1]:
            raise ValueError("`leg_length_m` must give the shortest first")
        if not self.parameters:
            raise ValueError("it has no parameters")
        for quantities, width in ((self.curves_deg, CYCLE_POINTS), (self.parameters, 1)):
            for name, quantity in quantities.items():
                if any(len(row) != width for row in (*quantity.mean, *quantity.sd)):
                    raise ValueError(f"each row of {name[:40]!r} must have a length of {width}")


def load_reference(path: Path | None = None) -> Reference:
    """A user's file, or the shipped one."""
    return _shipped() if path is None else _read(path)


def save_reference(reference: Reference, path: Path) -> None:
    if path.suffix.lower() != ".json":  # nor can a slip then overwrite a trial
        raise InputError(f"{path}: a reference is written as JSON. Give a file name that ends in .json.")
    with staged_file(path) as staged:
        staged.write_bytes(msgspec.json.encode(reference) + b"\n")


@cache
def _shipped() -> Reference:
    return _read(SHIPPED)


def _read(path: Path) -> Reference:
    cure = "Make one with `markertrack reference`."
    larger = f"larger than the {MAX_BYTES:,} bytes that a reference may be. {cure}"
    data = read_limited(path, MAX_BYTES, if_missing=f"no such reference file. {cure}", if_larger=larger)
    try:
        text = _decoded(data)
        heading = msgspec.json.decode(text, type=_Heading)
        if heading.kind != KIND:
            raise InputError(f"{path}: not a reference file, since its `kind` is not {KIND!r}. {cure}")
        if heading.format > FORMAT:
            raise InputError(f"{path}: its format is newer than this release reads ({FORMAT}). Update MarkerTrack.")
        return msgspec.json.decode(text, type=Reference)
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path}: not a usable reference file ({ascii(str(error))[1:-1][:200]}). {cure}") from error


def _decoded(data: bytes) -> str:
    """An editor may have saved it, to reword the source."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")
