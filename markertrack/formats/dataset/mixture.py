"""Warnings of trials that do not go well together in one data set."""

from collections import defaultdict
from collections.abc import Callable

from markertrack.formats.task import Task
from markertrack.gait.model import Scheme


class Mixture:
    """It holds no trial, only a few facts of each."""

    def __init__(self, resample: bool) -> None:
        self._resample, self._has_log = resample, False
        self._schemes: set[Scheme] = set()
        self._of_recording: dict[str, list[tuple[str, slice, set[str]]]] = defaultdict(list)

    def add(self, task: Task) -> None:
        document = task.document
        self._schemes.add(task.scheme)
        self._has_log |= bool(document.logs)
        frames, sides = document.frames, {str(leg.side) for leg in document.legs}
        earlier = self._of_recording[document.contents.source.fingerprint]
        for name, its_frames, its_sides in earlier:
            if sides & its_sides and min(frames.stop, its_frames.stop) - max(frames.start, its_frames.start) > 1:
                task.warn(
                    f"{name} and {task.name} cover the same part of the same recording, so its strides count twice."
                )
                break
        earlier.append((task.name, frames, sides))
        for synced in document.logs:
            if synced.alignment.clock is None:
                lost = "no phase, and its columns of frames.csv are empty" if self._resample else "no phase"
                task.warn(f"{task.name}: {synced.name} is not on the video's clock, so its rows have {lost}.")

    def finish(self, warn: Callable[[str], None]) -> None:
        if len(self._schemes) > 1:
            names = ", ".join(sorted({scheme.name for scheme in self._schemes}))
            warn(f"The trials use different schemes ({names}), whose phases do not compare. Give ⟦scheme⟧ to use one.")
        if self._resample and not self._has_log:
            warn("No trial has a sensor log, so ⟦resample⟧ adds nothing.")
