"""Where a recording's trial is kept, and where earlier work on it may lie."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from markertrack.base.files import scratch_path
from markertrack.batch.folders import REGISTER_NAME, read_register
from markertrack.batch.study import Glance, glance_at
from markertrack.errors import InputError
from markertrack.results.naming import WINDOW_FOLDER_SUFFIX
from markertrack.trial import TRIAL_NAME


class Places(NamedTuple):
    spare_folders: Sequence[Path]
    opened_before: Mapping[str, str]  # trials' paths, each with the fingerprint of its recording

    def own_trial(self, video: Path, content: str) -> Path | None:
        """One made from this very file. One under its name that cannot be read raises, so no work is passed over."""
        for parent in (video.parent, *self.spare_folders):
            for trial in _trials_in(parent):
                is_namesake = trial.parent.name.startswith(_folder_name(video))
                if is_namesake and glance_at(trial).sources[0].fingerprint == content:
                    return trial
        place = str(video.resolve())
        return next((trial for trial, glance in self._of(video, content) if glance.sources[0].path == place), None)

    def work_on_a_copy(self, video: Path, content: str) -> tuple[Path, str] | None:
        """A trial with edits, and what it calls the recording."""
        worked_on = ((trial, glance) for trial, glance in self._of(video, content) if glance.revision.steps)
        return next(((trial, glance.sources[0].name) for trial, glance in worked_on), None)

    def _of(self, video: Path, content: str) -> list[tuple[Path, Glance]]:
        """Those opened before, near it, or in a batch's folder above it; the most worked on first."""
        trials = [Path(trial) for trial, known in self.opened_before.items() if known == content]
        trials += [trial for parent in (video.parent, *self.spare_folders) for trial in _trials_in(parent)]
        for folder in video.parents:
            with suppress(InputError):
                owners = read_register(folder / REGISTER_NAME).items()
                trials += [folder / name / TRIAL_NAME for name, owner in owners if owner.fingerprint == content]
        found = []
        for trial in dict.fromkeys(trials):
            with suppress(InputError):
                if (glance := glance_at(trial)).sources[0].fingerprint == content:
                    found.append((trial, glance))
        return sorted(found, key=lambda pair: -pair[1].revision.steps)


def new_trial_path(video: Path, spare_folders: Sequence[Path]) -> Path:
    """In a new folder beside the video or, where nothing can be written there, in the first spare that works."""
    for parent in (video.parent, *spare_folders):
        with suppress(OSError):
            parent.mkdir(parents=True, exist_ok=True)
            (scratch := scratch_path(parent)).mkdir()
            scratch.rmdir()
            return next(path for path in _paths_in(parent, video) if not os.path.lexists(path))
    raise InputError(f"There is nowhere to keep the labels of {video}. Copy it to a folder that you can write to.")


def _trials_in(parent: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder / TRIAL_NAME for folder in parent.iterdir() if os.path.exists(folder / TRIAL_NAME))
    return []


def _folder_name(video: Path) -> str:
    return video.stem + WINDOW_FOLDER_SUFFIX


def _paths_in(parent: Path, video: Path) -> Iterator[Path]:
    for number in count(1):
        yield parent / f"{_folder_name(video)}{f'-{number}' if number > 1 else ''}" / TRIAL_NAME
