"""Ask how a study's new videos are to be processed."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.gui.dialogs.basic import Dialog
from app.gui.dialogs.file_choice import FileChoice
from app.gui.models.wording import counted
from app.gui.shell.preferences import Preferences
from app.gui.study.model import Study
from app.gui.widgets.controls import check_box, form, label
from markertrack.batch.study import Row

_PROFILE = "A profile holds the colours, region and plane of one set-up. Save one in a trial's Markers tab."


class ProcessDialog(Dialog):
    def __init__(self, parent: QWidget, study: Study, rows: list[Row], preferences: Preferences) -> None:
        super().__init__(parent, f"Process {counted(len(rows), 'video')}")
        self._study, self._rows = study, rows
        self.profile = FileChoice(
            "None: find the markers in each", "Choose a profile", study.folder, preferences, "profile"
        )
        folders = list(dict.fromkeys(Path(row.name).parts[0] for row in rows if "/" in row.name))
        self.subjects = check_box(f"Each subfolder is a subject ({', '.join(folders[:3])}{', …' * (len(folders) > 3)})")
        logs = sum(row.log is not None for row in rows)
        paired = f"{counted(logs, 'log')} of the same name will be aligned. " * bool(logs)
        about = label(f"{paired}You can review the finished ones meanwhile.", wrap=True)
        self.accepted.connect(self._start)
        parts = (about, form(("Profile", self.profile)), label(_PROFILE, "muted", wrap=True))
        self.present(*parts, *[self.subjects] * bool(folders), ok="Process", width=500)
        self.ok.setFocus()

    def _start(self) -> None:
        self._study.process(self._rows, self.profile.path, subject_from_folder=self.subjects.isChecked())
