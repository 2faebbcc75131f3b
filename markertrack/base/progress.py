"""How long stages report progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with a stage's name and the share of it that is done (0 to 1). It raises `Cancelled` to stop the work."""


def no_progress(stage: str, share_done: float) -> None:
    """The callback for callers who do not watch."""
