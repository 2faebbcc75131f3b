"""`markertrack-window`, started as a shortcut starts it: in a process of its own, with no console."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from markertrack.trial import TrialFile

ROOT = Path(__file__).parents[2]
ENTRY = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["gui-scripts"]
START = f"""
import pkgutil, sys
sys.stdout = sys.stderr = None
pkgutil.resolve_name({ENTRY["markertrack-window"]!r})()
"""
CLOSE_WHEN_THE_LOG_IS_IN = """
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

def look():
    for window in QApplication.topLevelWidgets():
        if getattr(window, "session", None) and window.session.document.logs:
            window.close()

QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "settings")
application = QApplication([])
timer = QTimer(interval=100, timeout=look)
timer.start()
"""
KEEP_THE_MESSAGE_BOX = """
import ctypes, pathlib
if hasattr(ctypes, "windll"):
    ctypes.windll.user32.MessageBoxW = lambda _, text, *rest: pathlib.Path("shown").write_text(text)
"""


def launch(folder, prelude, *files, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "-P", "-c", prelude + START, *files]
    return subprocess.run(command, cwd=folder, env=environment, timeout=200, check=False).returncode


@pytest.fixture
def desktop(tmp_path):
    """Variables for a desktop whose message program writes to the file `shown`."""
    if os.name == "nt":
        return {}
    (tmp_path / "zenity").write_text('#!/bin/sh\necho "$@" > shown\n')
    (tmp_path / "zenity").chmod(0o755)
    return {"PATH": str(tmp_path)}


def test_files_dropped_together_open_together(tmp_path, trial, demo_inputs):
    log = shutil.copy(demo_inputs / "shoe.csv", tmp_path / "semelle à gauche.csv")
    assert launch(tmp_path, CLOSE_WHEN_THE_LOG_IS_IN, log, trial.path) == 0
    assert [log.name for log in TrialFile(trial.path).document.logs] == ["semelle à gauche.csv"]


@pytest.mark.parametrize("package", ["typer", "PySide6"])
def test_a_broken_installation_is_shown(tmp_path, desktop, package):
    broken = f"import sys; sys.modules[{package!r}] = None\n"
    assert launch(tmp_path, KEEP_THE_MESSAGE_BOX + broken, **desktop) == 2
    assert package in (tmp_path / "shown").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Qt always has its display")
def test_qt_that_would_abort_is_shown(tmp_path, desktop):
    assert launch(tmp_path, "", QT_QPA_PLATFORM="nonesuch", **desktop) == 2
    assert "Qt" in (tmp_path / "shown").read_text()
