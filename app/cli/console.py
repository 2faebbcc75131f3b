"""Results go to stdout; progress, warnings and errors to stderr."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from markertrack.base.messages import all_worded, as_flag
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import worded


def warn(message: str) -> None:
    print(f"Warning: {worded(message, as_flag)}", file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(all_worded(value, as_flag), indent=1, allow_nan=False))


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """After an empty line. The first column is text, and the others are set flush right."""
    cells = [[_cell(value) for value in row] for row in (heading, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print(f"\n{title}" if title else "")
    for first, *others in cells:
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]))


def _cell(value: object) -> str:
    text = "-" if value is None else f"{value:.1f}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else ascii(text)  # a name from a file must not steer the terminal


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on stderr, when that is a terminal."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        yield no_progress
        return
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda stage, share_done: bar.update(task, description=stage, completed=share_done)
