"""`markertrack calibrate`: a lens file from a filmed chessboard."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from app.cli import options
from app.cli.console import print_json, progress_bar, warn
from markertrack.errors import InputError


class Model(StrEnum):
    pinhole = "pinhole"
    fisheye = "fisheye"


def calibrate(
    video: Annotated[
        Path, typer.Argument(metavar="VIDEO", help="A filmed chessboard, or a folder of numbered pictures of one.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The lens file to write: .yml, .xml or .json.")
    ],
    model: Annotated[Model | None, typer.Option(help="The kind of lens. By default, the one that fits better.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Measure a lens from a filmed chessboard, for --lens."""
    from markertrack.camera.calibration import calibrate_lens
    from markertrack.camera.lens_file import save_lens
    from markertrack.video import VIDEO_SUFFIXES, probe

    if output.is_dir() or output.suffix.lower() in VIDEO_SUFFIXES or output.resolve() == video.resolve():
        raise InputError(f"{output} is no name for a lens file. Give one such as lens.yml.")
    with progress_bar() as progress:
        recording = probe(video, capture_fps=1.0, progress=progress)  # the pictures' times do not matter here
        lens, error_px, views, warnings = calibrate_lens(recording, model.value if model else None, progress)
    save_lens(output, lens, error_px)
    for warning in warnings:
        warn(warning.text)
    if as_json:
        facts = {"file": str(output), "model": lens.model, "views": views, "error_px": round(error_px, 3)}
        print_json({**facts, "warning_codes": [warning.code for warning in warnings]})
    else:
        print(f"Wrote {output}: a {lens.model} lens that fits {views} views of the board to {error_px:.2f} pixels.")
