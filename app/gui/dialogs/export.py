"""Export the open trial, alone or with others, or a part of a study."""

import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QLineEdit, QRadioButton, QSpinBox, QWidget

from app.gui.dialogs.basic import Dialog, Message, choose_files
from app.gui.dialogs.file_choice import FileChoice
from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models.session import Session
from app.gui.models.wording import counted, scheme_title, shown
from app.gui.shell.preferences import Preferences
from app.gui.shell.transport import scheme_options
from app.gui.study.model import Study
from app.gui.widgets.controls import Choice, button, check_box, column, form, label, row, say
from markertrack.base.progress import Progress
from markertrack.batch.exporting import FORMATS, export
from markertrack.gait import BUILT_IN_SCHEMES, load_scheme
from markertrack.results.warnings import side_is_unknown
from markertrack.trial import is_all_tracked

EXPORT = "export"
_FILES_NAMED = 12
_NOTES_SHOWN = 3  # the rest go in a box that scrolls
_NEED_MARKERS = ("c3d", "opensim")
_VIEWED = ("pdf", "video")  # any computer has a program for these
_USES = {
    "csv": "Tables for Excel, R or Python",
    "eaf": "To annotate further, and import again",
    "c3d": "For gait laboratory software",
    "opensim": "For musculoskeletal models",
    "video": "To show a patient or a colleague",
    "pdf": "For the patient's file",
}


class ExportDialog(Dialog):
    """Of the open trial and any `others`, or of some of a study's."""

    def __init__(
        self, parent: QWidget, source: Session | Study, preferences: Preferences, others: Sequence[Path] = ()
    ) -> None:
        super().__init__(parent, "Export")
        session = self._session = source if isinstance(source, Session) else None
        self._home = source.file.path.absolute().parent if isinstance(source, Session) else source.folder
        self._jobs, self._owner, self._others = source.jobs, parent, list(others)
        self._schemes = (
            scheme_options(session.document) if session else {name: load_scheme(name) for name in BUILT_IN_SCHEMES}
        )
        self.formats = {name: QRadioButton(each.title) for name, each in FORMATS.items()}
        group = QButtonGroup(self)
        for choice in self.formats.values():
            group.addButton(choice)
        titles = [(scheme_title(each), name) for name, each in self._schemes.items()]
        self.scheme = Choice(titles if session else [("As in the trials", ""), *titles])
        if isinstance(source, Session):
            self.formats["video"].setEnabled(source.cameras[0].video is not None)
            for name in _NEED_MARKERS:
                self.formats[name].setEnabled(bool(source.document.main.tracks.markers))
            self.scheme.choose(source.labels.scheme.name)
            strides = [stride for leg in source.legs for stride in leg.document.strides]
            self._reviewed, count = sum(stride.reviewed for stride in strides), len(strides)
            self._waiting = len(source.queue.waiting)
        else:
            rows = [row for row in source.rows if row.trial in others]
            self._reviewed, count = (
                sum(r.figures[key] for r in rows if r.figures) for key in ("strides_reviewed", "strides")
            )
            self._waiting = sum(row.to_review for row in rows)
        last = self.formats.get(preferences.text("format"))
        first = last if last and last.isEnabled() else self.formats["csv"]
        first.setChecked(True)
        self.reference = FileChoice(
            "Built in: healthy adults", "Choose reference bands", self._home, preferences, "reference", keeps=True
        )
        reviewed = f"{self._reviewed:,} of {count:,}{' here' * bool(session)}"
        self.options = {
            "reviewed_only": check_box(f"Reviewed strides only ({reviewed})"),
            "resample": check_box("Resample the sensors to the video's frames"),
            "folds": check_box("Train and test folds that never split a subject:", hint="Add other trials first"),
        }
        self.folds = QSpinBox(minimum=2, maximum=100, value=5)
        self.folds.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.folder = QLineEdit(str(self._home / "export"))
        self._trials = label()
        self._caution = label(role="warning", wrap=True)
        for signal in (group.buttonClicked, self.folder.textChanged, self.options["folds"].toggled):
            signal.connect(self._update)
        self.accepted.connect(self._start)
        if session:
            self.finished.connect(session.display_changed)  # the stride plots show the chosen bands too
        self.accepted.connect(lambda: preferences.set("format", self.format))
        formats = QGridLayout()
        formats.setVerticalSpacing(7)
        formats.setHorizontalSpacing(20)
        formats.setColumnStretch(1, 1)
        for place, (name, choice) in enumerate(self.formats.items()):
            formats.addWidget(choice, place, 0)
            formats.addWidget(label(_USES.get(name, ""), "muted"), place, 1)
        self._form = form(
            ("Scheme", self.scheme),
            (
                "Trials",
                row(self._trials, None, *[button("Add other trials…", self._choose_trials)] if session else []),
            ),
            ("Reference bands", self.reference),
            ("Folder", row(self.folder, button("Choose…", self._choose_folder))),
        )
        *simple, folds = self.options.values()
        self._update()
        self.present(
            formats,
            column(label("Options", "section"), *simple, row(folds, self.folds, None), spacing=6),
            self._form,
            self._caution,
            None,
            ok="Export",
            width=600,
        )
        first.setFocus(Qt.FocusReason.OtherFocusReason)

    @property
    def format(self) -> str:
        return next(name for name, choice in self.formats.items() if choice.isChecked())

    @property
    def _folder(self) -> Path:
        """A relative name is taken from the trial's folder: a window has no working folder that its user knows."""
        return self._home / os.path.expanduser(self.folder.text().strip())  # noqa: PTH111

    def _wants(self, option: str) -> bool:
        return self.options[option].isEnabled() and self.options[option].isChecked()

    def _update(self) -> None:
        session, others = self._session, len(self._others)
        possible = {"folds": others + bool(session) > 1, "reviewed_only": bool(self._reviewed or (session and others))}
        for option, box in self.options.items():
            box.setEnabled(option in FORMATS[self.format].options and possible.get(option, True))
        self.reference.setEnabled("reference" in FORMATS[self.format].options)
        self._form.setRowVisible(self.reference, self.reference.isEnabled())
        self.folds.setEnabled(self._wants("folds"))
        self._trials.setText(
            "This one" + f" and {counted(others, 'other')}" * bool(others) if session else f"{others:,}"
        )
        self.ok.setEnabled(bool(self.folder.text().strip()))
        cautions = []
        if self._jobs.in_lane(TRACKING):
            cautions.append("Tracking is still running, so this export has only the labels so far.")
        elif session and not is_all_tracked(session.document):
            cautions.append("A part of the video is not tracked, and has no labels.")
        if session and side_is_unknown(session.document.main):
            cautions.append(f"Nothing tells which leg this is, so it is called {session.document.main.side}.")
        if self._waiting:
            cautions.append(f"{counted(self._waiting, 'thing')} still to check. You can export now and again later.")
        elif not self._reviewed and "reviewed_only" in FORMATS[self.format].options:
            cautions.append("No stride counts as reviewed until its trial is signed off (Ctrl+Enter).")
        if os.path.isdir(self._folder):
            cautions.append("That folder exists: files of the same name in it will be replaced.")
        say(self._caution, "\n".join(cautions))

    def _choose_folder(self) -> None:
        choose_files(self, "Export into", self._home, lambda paths: self.folder.setText(str(paths[0])), mode="folder")

    def _choose_trials(self) -> None:
        def add(paths: list[Path]) -> None:
            own = self._session and self._session.file.path.resolve()
            self._others = [path for path in dict.fromkeys([*self._others, *map(Path.resolve, paths)]) if path != own]
            self._update()

        start = self._home.parent
        choose_files(self, "Add trials", start, add, mode="many", kind="Trials", suffixes=(".mtrk",))

    def _start(self) -> None:
        files, others, owner = [self._session.file] if self._session else [], self._others, self._owner
        reference = self.reference.path if self.reference.isEnabled() else None
        folder, format, scheme = self._folder, self.format, self._schemes.get(self.scheme.currentData())
        reviewed_only, resample = self._wants("reviewed_only"), self._wants("resample")
        folds = self.folds.value() if self._wants("folds") else None
        warnings: list[str] = []

        def work(progress: Progress) -> list[Path]:
            return export(
                [*((file.path, file.document) for file in files), *others],
                folder,
                format,
                scheme=scheme,
                reviewed_only=reviewed_only,
                resample=resample,
                folds=folds,
                reference=reference,
                progress=progress,
                warn=warnings.append,
            )

        def done(paths: list[Path]) -> None:
            names = ", ".join(path.name for path in paths[:_FILES_NAMED]) + ", …" * (len(paths) > _FILES_NAMED)
            notes = list(
                dict.fromkeys(each.replace(str(files[0].path), "This trial") if files else each for each in warnings)
            )
            text = "\n\n".join([f"{counted(len(paths), 'file')} in {folder}", names, *notes[:_NOTES_SHOWN]])
            details = shown("\n".join(notes[_NOTES_SHOWN:]))
            title, viewed = (
                ("Open it", paths[0]) if len(paths) == 1 and format in _VIEWED else ("Show the folder", folder)
            )
            Message(
                owner, "Exported", text, (title, lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(viewed))), details
            )

        self._jobs.start("Exporting", work, done, lane=EXPORT)
