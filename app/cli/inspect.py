"""`markertrack inspect`: what a file holds, and every guess about it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.console import print_json, progress_bar, warn
from markertrack.base.messages import all_worded, as_flag
from markertrack.run.options import RunOptions


@options.taking(RunOptions, "rename", "capture_fps", "frame_size")
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A video, tracks, a log or a trial.", show_default=False)
    ],
    as_json: options.AsJson = False,
    sensor_rate: options.SensorRate = None,
    channel: options.Channel = None,
    **flags: Any,
) -> None:
    """Describe a video, another tool's tracks, a sensor log or a trial."""
    from markertrack.run.inspection import describe
    from markertrack.run.parsing import parse_pairs, request_from

    points = request_from(**options.given(flags))
    with progress_bar() as progress:
        facts = all_worded(
            describe(file, sensor_rate, parse_pairs(channel, "channel"), progress, points=points), as_flag
        )
    for warning in facts.get("warnings", ()):
        warn(warning)
    if as_json:
        print_json(facts)
    else:
        print("\n".join(_lines({key: value for key, value in facts.items() if key != "warnings"})))


def _lines(facts: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in facts.items():
        if _is_empty(value):
            continue
        if isinstance(value, dict) and (not indent or any(isinstance(part, dict | list) for part in value.values())):
            yield f"{indent}{key}:"
            yield from _lines(value, indent + "  ")
        elif isinstance(value, list | tuple):
            yield f"{indent}{key}:"
            yield from (f"{indent}  - {_one_line(item)}" for item in value)
        else:
            yield f"{indent}{key}: {_one_line(value)}"


def _one_line(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_one_line(part)}" for key, part in value.items() if not _is_empty(part))
    if isinstance(value, list | tuple):
        return f"[{'; '.join(map(_one_line, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = str(round(value, 4)) if isinstance(value, float) else str(value)
    return text if text.isprintable() else ascii(text)  # a name from a file must not steer the terminal


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str | list | tuple | dict) and not value)
