"""A trial on disk. Each change is one transaction, finished before the call returns."""

import getpass
import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from threading import RLock

import msgspec
from msgspec import structs

from markertrack.base.files import staged_file
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.trial import database, parts
from markertrack.trial.contents import Contents
from markertrack.trial.document import Document
from markertrack.trial.edits import Edit, Step
from markertrack.trial.results import Results

TRIAL_NAME = "trial.mtrk"


class TrialFile:
    """Holds the latest `document`. Threads may share one; other programs may have the same file open."""

    def __init__(self, path: Path, operator: str | None = None) -> None:
        self.path = path / TRIAL_NAME if os.path.isdir(path) else path
        self.operator = operator or _login_name()
        self._lock = RLock()
        self._revision: database.Revision | None = None
        self._results = Results()
        self.document: Document
        self.refresh()

    @classmethod
    def create(cls, path: Path, document: Document, operator: str | None = None) -> "TrialFile":
        """Also makes a copy of an open trial, with its history."""
        if os.path.lexists(path):
            raise InputError(f"{path} already exists. Choose another name.")
        with staged_file(path) as staged:
            write_new_trial(staged, document)
        return cls(path, operator)

    def refresh(self) -> bool:
        """Take in what other programs have written. True if there was anything."""
        with self._lock, database.transaction(self.path, "read") as connection:
            return self._catch_up(connection)

    def apply(self, title: str, edits: Sequence[Edit]) -> Step:
        """Make the edits one undoable step."""
        with self._changing_steps() as (connection, steps):
            while steps and steps[-1].undone:
                database.write_step(connection, steps.pop(), abandoned=True)
            when = datetime.now(UTC).isoformat(timespec="seconds")
            step = Step(database.next_step_number(connection), title, self.operator, when, tuple(edits))
            steps.append(database.write_step(connection, step))
        return steps[-1]

    def amend(self, step_number: int, edits: Sequence[Edit]) -> None:
        """Add what followed from a step, once it has been worked out, to that step."""
        with self._changing_steps() as (connection, steps):
            for index, step in enumerate(steps):
                if step.number == step_number:
                    steps[index] = database.write_step(connection, structs.replace(step, edits=(*step.edits, *edits)))

    @property
    def step_to_undo(self) -> Step | None:
        return next((step for step in reversed(self.document.steps) if not step.undone), None)

    @property
    def step_to_redo(self) -> Step | None:
        return next((step for step in self.document.steps if step.undone), None)

    def undo(self) -> Step | None:
        return self._toggle(lambda: self.step_to_undo)

    def redo(self) -> Step | None:
        return self._toggle(lambda: self.step_to_redo)

    def update_contents(self, change: Callable[[Contents], Contents], results: Results | None = None) -> None:
        """Replace the machine's layer, as it is now, by `change` of it, with any new results. Every step is kept."""
        with self._lock:
            with database.transaction(self.path, "write") as connection:
                self._catch_up(connection)
                document = replace(
                    self.document, contents=change(self.document.contents), results=results or self._results
                )
                _write_contents(connection, document)
                revision = database.read_revision(connection)
            self.document, self._revision, self._results = document, revision, document.results

    def propose_anew(self, progress: Progress = no_progress) -> None:
        """Replace stored proposals by today's. Every edit is kept, and so is each clock that was found."""
        alignments = {
            key: found for key, found in self.document.stored_results().items() if key.startswith("alignment/")
        }
        results = Results(alignments)
        replace(self.document, results=results).analyse(progress)
        self.update_contents(lambda contents: contents, results)

    def keep_results(self) -> None:
        """Store the proposal and alignments after an `analyse`. They can be recomputed, so a failure is no loss."""
        with self._lock, suppress(database.SaveError), database.transaction(self.path, "write") as connection:
            if database.read_revision(connection) == self._revision and self.document.is_analysed:
                results = parts.results_to_parts(self.document.stored_results())
                database.replace_parts(connection, parts.RESULTS, results)

    def _toggle(self, choose: Callable[[], Step | None]) -> Step | None:
        meant = choose()
        with self._changing_steps() as (connection, steps):
            if choose() != meant:
                raise InputError(f"{self.path} was changed in another window. Look at that change, then try again.")
            if meant is not None:
                toggled = structs.replace(meant, undone=not meant.undone)
                steps[steps.index(meant)] = database.write_step(connection, toggled)
        return meant

    @contextmanager
    def _changing_steps(self) -> Iterator[tuple[sqlite3.Connection, list[Step]]]:
        with self._lock:
            with database.transaction(self.path, "write") as connection:
                self._catch_up(connection)
                steps = list(self.document.steps)
                yield connection, steps
                revision = database.read_revision(connection)
            self.document, self._revision = replace(self.document, steps=tuple(steps)), revision

    def _catch_up(self, connection: sqlite3.Connection) -> bool:
        try:
            revision = database.read_revision(connection)
            if revision == self._revision:
                return False
            if self._revision is not None and revision.contents == self._revision.contents:
                contents = self.document.contents
            else:
                database.check_structure(connection)
                stored = database.read_parts(connection)
                contents = parts.contents_from_parts(stored)
                self._results.update(parts.results_from_parts(stored))
            document = Document(contents, database.read_steps(connection), self._results, str(self.path))
            _ = document.settings  # validates the edited ones
        except (msgspec.MsgspecError, ValueError, KeyError, TypeError, EOFError, AttributeError) as error:
            raise database.damaged(self.path, error) from error
        self.document, self._revision = document, revision
        return True


def write_new_trial(path: Path, document: Document) -> None:
    with database.transaction(path, "create") as connection:
        _write_contents(connection, document)
        for step in document.steps:
            database.write_step(connection, step)


def _write_contents(connection: sqlite3.Connection, document: Document) -> None:
    database.replace_parts(connection, "", parts.contents_to_parts(document.contents))
    if document.is_analysed:
        database.replace_parts(connection, parts.RESULTS, parts.results_to_parts(document.stored_results()))
    database.count_new_contents(connection)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a container's user may have no name
        return "unknown"
