"""Export the open trial, alone or with others."""

import os
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QLineEdit, QRadioButton, QSpinBox, QWidget

from app.gui.dialogs.basic import Dialog, Message, choose_files
from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models.session import Session
from app.gui.models.wording import counted, scheme_title
from app.gui.shell.preferences import Preferences
from app.gui.shell.transport import scheme_options
from app.gui.widgets.controls import Choice, button, check_box, column, form, label, row, say
from markertrack.base.progress import Progress
from markertrack.batch.exporting import FORMATS, export
from markertrack.trial import TrialFile

EXPORT = "export"
_FILES_NAMED = 12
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
    def __init__(self, parent: QWidget, session: Session, preferences: Preferences) -> None:
        super().__init__(parent, "Export")
        self._session, self._owner = session, parent
        self._others: list[Path] = []
        self._schemes = scheme_options(session.document)
        self.formats = {name: QRadioButton(each.title) for name, each in FORMATS.items()}
        group = QButtonGroup(self)
        for choice in self.formats.values():
            group.addButton(choice)
        self.formats["video"].setEnabled(session.video is not None)
        for name in _NEED_MARKERS:
            self.formats[name].setEnabled(bool(session.document.tracks.markers))
        last = self.formats.get(preferences.text("format"))
        first = last if last and last.isEnabled() else self.formats["csv"]
        first.setChecked(True)
        self.scheme = Choice((scheme_title(each), name) for name, each in self._schemes.items())
        self.scheme.choose(session.labels.scheme.name)
        strides = session.document.strides
        reviewed = f"{sum(stride.reviewed for stride in strides)} of {len(strides)} here"
        self.options = {
            "reviewed_only": check_box(f"Reviewed strides only ({reviewed})"),
            "resample": check_box("Resample the sensors to the video's frames"),
            "folds": check_box("Train and test folds that never split a subject:", hint="Add other trials first"),
        }
        self.folds = QSpinBox(minimum=2, maximum=100, value=5)
        self.folds.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.folder = QLineEdit(str(session.file.path.absolute().parent / "export"))
        self._trials = label()
        self._caution = label(role="warning", wrap=True)
        for signal in (group.buttonClicked, self.folder.textChanged, self.options["folds"].toggled):
            signal.connect(self._update)
        self.accepted.connect(self._start)
        self.accepted.connect(lambda: preferences.set("format", self.format))
        formats = QGridLayout()
        formats.setVerticalSpacing(7)
        formats.setHorizontalSpacing(20)
        formats.setColumnStretch(1, 1)
        for place, (name, choice) in enumerate(self.formats.items()):
            formats.addWidget(choice, place, 0)
            formats.addWidget(label(_USES.get(name, ""), "muted"), place, 1)
        *simple, folds = self.options.values()
        self._update()
        self.present(
            formats,
            column(label("Options", "section"), *simple, row(folds, self.folds, None), spacing=6),
            form(
                ("Scheme", self.scheme),
                ("Trials", row(self._trials, None, button("Add other trials…", self._choose_trials))),
                ("Folder", row(self.folder, button("Choose…", self._choose_folder))),
            ),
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
        return self._session.file.path.absolute().parent / os.path.expanduser(self.folder.text().strip())  # noqa: PTH111

    def _wants(self, option: str) -> bool:
        return self.options[option].isEnabled() and self.options[option].isChecked()

    def _update(self) -> None:
        for option, box in self.options.items():
            box.setEnabled(option in FORMATS[self.format].options and (option != "folds" or bool(self._others)))
        self.folds.setEnabled(self._wants("folds"))
        self._trials.setText(f"This one and {counted(len(self._others), 'other')}" if self._others else "This one")
        self.ok.setEnabled(bool(self.folder.text().strip()))
        cautions = []
        if self._session.jobs.in_lane(TRACKING):
            cautions.append("Tracking is still running, so this export will not have its labels.")
        if waiting := len(self._session.labels.to_review):
            cautions.append(f"{counted(waiting, 'thing')} still to check. You can export now and again later.")
        if os.path.isdir(self._folder):
            cautions.append("That folder exists: files of the same name in it will be replaced.")
        say(self._caution, "\n".join(cautions))

    def _choose_folder(self) -> None:
        start = self._session.file.path.parent
        choose_files(self, "Export into", start, lambda paths: self.folder.setText(str(paths[0])), mode="folder")

    def _choose_trials(self) -> None:
        def add(paths: list[Path]) -> None:
            own = self._session.file.path.resolve()
            self._others = [path for path in dict.fromkeys([*self._others, *map(Path.resolve, paths)]) if path != own]
            self._update()

        start = self._session.file.path.absolute().parent.parent
        choose_files(self, "Add trials", start, add, mode="many", kind="Trials", suffixes=(".mtrk",))

    def _start(self) -> None:
        file, others, owner = self._session.file, self._others, self._owner
        folder, format, scheme = self._folder, self.format, self._schemes[self.scheme.currentData()]
        reviewed_only, resample = self._wants("reviewed_only"), self._wants("resample")
        folds = self.folds.value() if self._wants("folds") else None
        warnings: list[str] = []

        def work(progress: Progress) -> list[Path]:
            trials = [(each.path, each.document) for each in (file, *map(TrialFile, others))]
            return export(
                trials,
                folder,
                format,
                scheme=scheme,
                reviewed_only=reviewed_only,
                resample=resample,
                folds=folds,
                progress=progress,
                warn=warnings.append,
            )

        def done(paths: list[Path]) -> None:
            names = ", ".join(path.name for path in paths[:_FILES_NAMED]) + ", …" * (len(paths) > _FILES_NAMED)
            notes = dict.fromkeys(warning.replace(str(file.path), "This trial") for warning in warnings)
            text = "\n\n".join([f"{counted(len(paths), 'file')} in {folder}", names, *notes])
            title, shown = (
                ("Open it", paths[0]) if len(paths) == 1 and format in _VIEWED else ("Show the folder", folder)
            )
            Message(owner, "Exported", text, (title, lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(shown))))

        self._session.jobs.start("Exporting", work, done, lane=EXPORT)
