"""Every output is whole or absent, on a full disk and when the command is stopped."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from markertrack.base.files import staged_folder
from tests.full_disk import disk_with_room_for

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(os.name == "nt", reason="these limits and signals are POSIX's")


@pytest.mark.parametrize("size_bytes", [4096, 20_000])
@pytest.mark.parametrize("format", ["csv", "eaf", "c3d", "opensim", "video", "pdf", "figure", "run"])
def test_a_full_disk_is_named_and_leaves_nothing(command, trial_folder, demo_inputs, out, format, size_bytes):
    import matplotlib.pyplot  # noqa: F401 (its cache of fonts is written first)

    arguments = {
        "figure": ("evaluate", trial_folder, "--detector", "foot-switch", "--figure", out / "figure.pdf"),
        "run": ("run", demo_inputs / "tracks.csv", "-o", out),
    }.get(format, ("export", trial_folder, "-o", out, "--format", format))
    with disk_with_room_for(size_bytes):
        outcome = command(*arguments)
    assert (outcome.code, "File too large" in outcome.err, out.exists()) == (2, True, False)


def test_running_out_of_memory_is_named(command, trial, out, monkeypatch):
    monkeypatch.setattr("markertrack.formats.csv_files._cells", lambda *_, **__: np.empty(1 << 58))
    outcome = command("export", trial.path, "-o", out)
    assert (outcome.code, "not enough memory" in outcome.err, out.exists()) == (2, True, False)


def wait_for(condition):
    deadline_s = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.01)


def test_a_terminated_run_leaves_nothing(demo_inputs, out):
    command = [sys.executable, "-c", "from app.cli import main; main()", "run", demo_inputs / "walk.mp4", "-o", out]
    with subprocess.Popen(command, cwd=ROOT) as run:
        wait_for(lambda: any(out.glob(".writing-*")))
        run.terminate()
    assert (run.returncode, out.exists()) == (128 + signal.SIGTERM, False)


@pytest.mark.parametrize("name", ["out", ".writing-*"])
def test_a_signal_just_as_a_folder_is_made_leaves_nothing(out, monkeypatch, name):
    def make_and_stop(path, *arguments, make=Path.mkdir, **options):
        make(path, *arguments, **options)
        if path.match(name):
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "mkdir", make_and_stop)
    with pytest.raises(KeyboardInterrupt), staged_folder(out):
        pass
    assert not out.exists()


SLOW_TO_STOP = """
import pathlib, sys, time
try:
    pathlib.Path("started").touch()
    time.sleep(100)
except KeyboardInterrupt:
    time.sleep(0.6)
    sys.exit(7)
"""


def test_the_start_script_lets_its_command_stop_in_its_own_time(tmp_path):
    script = "import runpy, sys; sys.exit(runpy.run_path(sys.argv[1])['run_to_its_end'](sys.argv[2:]))"
    command = [sys.executable, "-c", script, ROOT / "start.py", sys.executable, "-c", SLOW_TO_STOP]

    def hear_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, preexec_fn=hear_interrupts) as started:
        wait_for((tmp_path / "started").exists)
        os.killpg(started.pid, signal.SIGINT)
    assert started.returncode == 7
