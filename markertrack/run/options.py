"""A run's options, declared once: each is a flag, a keyword in Python and a column of a batch's list.

`--help` imports this module, so it imports nothing heavy.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple, TypedDict, get_args

PathLike = str | os.PathLike[str]
Pairs = Iterable[str] | Mapping[str, str]
PerLog = float | str | Sequence[float | str | None] | None


class Flag(NamedTuple):
    metavar: str
    help: str
    typed_as: type = str  # what a typed value is made into
    repeats: bool = False


class BatchOptions(TypedDict, total=False):
    marker: Annotated[
        Iterable[str] | Mapping[str, Sequence[float]] | None,
        Flag(
            "NAME=X,Y[@FRAME]",
            "A click on shoulder, hip, knee, ankle, heel or toe. Repeat it. With none, the markers are looked for.",
            repeats=True,
        ),
    ]
    color_space: Annotated[str, Flag("hsv|hsi", "The colour space to segment in (default hsv).")]
    roi: Annotated[str | Sequence[int] | None, Flag("X,Y,W,H", "Look only in this part of the picture.")]
    continued_by: Annotated[
        PathLike | Sequence[PathLike] | None,
        Flag("FILE", "The next file of the same recording. Repeat it.", Path, True),
    ]
    plane: Annotated[
        str | Sequence[float] | None,
        Flag("X,Y,X,Y,X,Y,X,Y,W,H", "A rectangle in the leg's plane: corners clockwise from top left, size in metres."),
    ]
    lens: Annotated[PathLike | None, Flag("FILE", "An OpenCV camera file, as `calibrate` makes.", Path)]
    tracks: Annotated[PathLike | None, Flag("FILE", "Lay another tool's points on the video; track nothing.", Path)]
    frame_size: Annotated[str | Sequence[int] | None, Flag("WxH", "For points whose coordinates run from 0 to 1.")]
    rename: Annotated[Pairs | None, Flag("THEIRS=OURS", "Our name for a point in a table. Repeat it.", repeats=True)]
    profile: Annotated[PathLike | None, Flag("FILE", "Use these saved colours, sizes and region.", Path)]
    start: Annotated[float | None, Flag("S", "Leave out what comes before this time.", float)]
    end: Annotated[float | None, Flag("S", "Leave out what comes after this time.", float)]
    capture_fps: Annotated[float | None, Flag("N", "The true frame rate, for slow motion or a wrong header.", float)]
    side: Annotated[str | None, Flag("left|right|both", "The leg to label (default: all that are given).")]
    other_side: Annotated[PathLike | None, Flag("INPUT", "The recording of the other leg.", Path)]
    other_offset: Annotated[float | None, Flag("S", "What its clock reads at frame 0 (default: found).", float)]
    all_steps: Annotated[bool, Flag("", "Label also what seems to be hopping or walking backwards.", bool)]
    scheme: Annotated[
        PathLike, Flag("NAME|FILE", "shoe (the default), stance-swing, perry, pressure, running or a file.")
    ]
    subject: Annotated[str, Flag("ID", "Who walked.")]
    belt_speed: Annotated[float | None, Flag("M_PER_S", "The treadmill's speed, for stride length.", float)]
    thigh_length: Annotated[float | None, Flag("M", "From hip marker to knee marker, for scale.", float)]
    neutral: Annotated[str | Sequence[float] | None, Flag("S,S", "A span of quiet standing whose angles become zero.")]
    events: Annotated[PathLike | None, Flag("FILE", "Labels made elsewhere: a table, ELAN's .eaf or a C3D.", Path)]
    tier: Annotated[str | None, Flag("NAME", "The tier to take from an .eaf file.")]
    sensors: Annotated[
        PathLike | Sequence[PathLike] | None, Flag("LOG", "A sensor log to align and label. Repeat it.", Path, True)
    ]
    sensor_rate: Annotated[
        PerLog, Flag("HZ|auto", "The rate of a log with no clock. Once, or once for each log.", repeats=True)
    ]
    sensor_offset: Annotated[
        PerLog, Flag("S|auto", "What the log's clock reads at frame 0. Once, or once for each log.", repeats=True)
    ]
    sensor_drift_ppm: Annotated[PerLog, Flag("N", "How fast the log's clock runs, with an offset.", repeats=True)]
    channel: Annotated[
        Pairs | None, Flag("COLUMN=ROLE", "Overrule a column's guessed role; time is one. Repeat it.", repeats=True)
    ]


class RunOptions(BatchOptions, total=False):
    save_profile: Annotated[PathLike | None, Flag("FILE", "Save the colours, sizes and region.", Path)]


def flags_of(options: type) -> dict[str, Flag]:
    return {name: get_args(declared)[1] for name, declared in options.__annotations__.items()}


PATH_OPTIONS = tuple(name for name, flag in flags_of(BatchOptions).items() if flag.typed_as is Path)
