"""A window that edits until its process is killed."""

from itertools import cycle

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from tests.gui.user import User


def edit_for_ever(trial, pipe):
    """After each key, sends the number of the last step and whether it is undone."""
    _application = QApplication([])
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(trial))
    user = User().drop(trial)
    user.select("toe_off", 2)
    for key in cycle(("Alt+Right", "Alt+Left", "Alt+Left", "Ctrl+Z")):
        user.press(key)
        step = user.session.file.document.steps[-1]
        pipe.send((step.number, step.undone))
