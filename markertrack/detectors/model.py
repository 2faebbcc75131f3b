"""A trained detector, and its JSON file."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from markertrack.base.arrays import Ints
from markertrack.base.files import read_limited, staged_file
from markertrack.base.tracks import Side
from markertrack.detectors.catalogue import DETECTORS, AnyParameters
from markertrack.detectors.inputs import Input, Number, Text
from markertrack.detectors.interface import Parameters
from markertrack.errors import InputError
from markertrack.gait import scheme_from_toml, scheme_to_toml
from markertrack.gait.model import Scheme
from markertrack.version import __version__

FORMAT, VERSION = "markertrack-model", 1
MAX_BYTES = 20_000_000
Count = Annotated[int, Meta(ge=0)]


class Training(Struct, frozen=True):
    """Where a model came from. It names no file and no person."""

    strides: Count = 0
    reviewed_strides: Count = 0
    samples: Count = 0
    seed: Count = 0
    optimizer: Text | None = None
    convergence: tuple[Number, ...] = ()
    data_digests: tuple[Text, ...] = ()  # to tell a trial that it has seen
    stands_in_for: tuple[Text, ...] = ()  # the trials' schemes, where the detector could give only its own
    release: Text = __version__


@dataclass(frozen=True)
class Model:
    scheme: Scheme
    inputs: tuple[Input, ...]
    parameters: Parameters
    side: Side | None = None  # the leg that the channels' names refer to
    training: Training = Training()  # noqa: RUF009 (frozen)

    @property
    def detector(self) -> str:
        return str(self.parameters.__struct_config__.tag)

    @property
    def phase_names(self) -> tuple[str, ...]:
        return tuple(phase.name for phase in self.scheme.phases)

    @property
    def columns(self) -> tuple[str, ...]:
        """The channels that it reads."""
        return tuple(dict.fromkeys(column for each in self.inputs for column in each.columns))

    def phase_map(self) -> Ints:
        found = DETECTORS[self.detector].phase_map(self.scheme)
        if found is None:
            raise ValueError(f"{self.detector} cannot give the scheme {self.scheme.name}")
        return found


class _Heading(Struct):
    format: str
    version: Annotated[int, Meta(ge=1)]


class _Stored(_Heading):
    detector: str
    scheme: str  # its name, for the reader
    scheme_toml: str
    side: Side | None
    inputs: Annotated[tuple[Input, ...], Meta(min_length=1, max_length=1024)]
    training: Training
    parameters: AnyParameters


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    stored = {
        "format": FORMAT,
        "version": VERSION,
        "detector": model.detector,
        "scheme": model.scheme.name,
        "scheme_toml": scheme_to_toml(model.scheme),
        "side": model.side,
        "inputs": model.inputs,
        "training": model.training,
        "parameters": model.parameters,
    }
    lines = (b' "%s": %s' % (key.encode(), msgspec.json.encode(value)) for key, value in stored.items())
    with staged_file(Path(path)) as staged:
        staged.write_bytes(b"{\n" + b",\n".join(lines) + b"\n}\n")


def load_model(path: str | os.PathLike[str]) -> Model:
    text = _read(Path(path))
    try:
        heading = msgspec.json.decode(text, type=_Heading)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise _not_a_model(path, str(error)) from error
    if heading.format != FORMAT:
        raise _not_a_model(path, f"its `format` is not {FORMAT}")
    if heading.version > VERSION:
        raise InputError(f"{path}: its format is newer than this release reads ({VERSION}). Update MarkerTrack.")
    try:
        return _checked(msgspec.json.decode(text, type=_Stored))
    except (msgspec.MsgspecError, ValueError, RecursionError, InputError) as error:
        raise InputError(f"{path}: the model is damaged ({str(error)[:200]}). Train it again.") from error


def _read(path: Path) -> str:
    cure = "Make one with `markertrack train`."
    larger = f"not a MarkerTrack model, since it is larger than {MAX_BYTES:,} bytes. {cure}"
    data = read_limited(path, MAX_BYTES, if_missing=f"no such model file. {cure}", if_larger=larger)
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise _not_a_model(path, "it is not UTF-8 text") from error


def _not_a_model(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"{path} is not a MarkerTrack model ({cause[:200]}). Use a file made by `markertrack train`.")


def _checked(stored: _Stored) -> Model:
    scheme = scheme_from_toml(stored.scheme_toml, "its scheme")
    model = Model(scheme, stored.inputs, stored.parameters, stored.side, stored.training)
    if (stored.detector, stored.scheme) != (model.detector, scheme.name):
        raise ValueError("its parts name different detectors or schemes")
    if not stored.parameters.fits(len(stored.inputs), len(model.phase_map())):
        raise ValueError("its parameters do not fit its inputs and phases")
    return model
