"""Use the built folder as a clinic would, moved elsewhere and with no Python on the path.

On Linux the window is a real one where there is a display, as under `xvfb-run`.
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BUILT = Path(__file__).resolve().parents[2] / "dist" / "MarkerTrack"
KEPT = ("SYSTEMROOT", "TEMP", "DISPLAY", "XAUTHORITY", "QT_QPA_PLATFORM", "WINEDEBUG", "WINEDLLOVERRIDES", "WINEPREFIX")
# The launcher's own window, closed once it has labelled the video and has the log.
WINDOW = """
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from app import launcher

def look():
    for window in QApplication.topLevelWidgets():
        if (session := getattr(window, "session", None)) and session.document.logs and session.document.events:
            print("Labelled", ascii(window.windowTitle()), "on", application.platformName(), flush=True)
            window.close()

QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "settings")
application = QApplication([])
timer = QTimer(interval=1000, timeout=look)
timer.start()
launcher.main()
"""
CLUSTER = """
import distributed
from app.cli import main

local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": None}
with distributed.LocalCluster(n_workers=1, processes=False, scheduler_kwargs={"dashboard": False}, **local) as cluster:
    main(["batch", "videos", "-o", "cluster", "--end", "6", "--scheduler", cluster.scheduler_address])
"""
EXPORTS = {"csv": "frames.csv", "eaf": ".eaf", "c3d": ".c3d", "opensim": ".mot", "video": ".mp4", "pdf": ".pdf"}


def check(folder: Path) -> None:
    installed = shutil.copytree(BUILT, folder / "MarkerTrack", symlinks=True)
    environment = {name: os.environ[name] for name in KEPT if name in os.environ}
    environment |= {"PATH": "", "HOME": str(folder), "USERPROFILE": str(folder), "MARKERTRACK_CACHE": str(folder / "c")}
    if sys.platform == "linux" and "DISPLAY" not in environment:
        environment["QT_QPA_PLATFORM"] = "offscreen"
    cluster = CLUSTER
    under_wine = sys.platform == "win32" and "WINEPREFIX" in environment
    if under_wine:
        shutil.copy(Path(sys.base_prefix, "ucrtbase.dll"), installed)  # Wine's C library lacks what NumPy needs
        cluster = runpy.run_path(str(Path(__file__).parents[1] / "windows.py"))["COARSE_CLOCK"] + CLUSTER

    def expect(text: str, *arguments: str, program: str = "markertrack") -> None:
        command = [installed / program, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, input=b"", capture_output=True, timeout=1200)
        printed = (done.stdout + done.stderr).decode(errors="replace")
        if done.returncode or text not in printed or "Traceback" in printed:
            sys.exit(f"{arguments} gave exit {done.returncode}, not 0 and {text!r}:\n{printed}")
        print("ok:", arguments[0], ascii(next(line for line in printed.splitlines() if text in line)), flush=True)

    expect("locked", "demo", "--no-window")
    (folder / "videos").mkdir()
    for name, copy in (("synthetic-walk.mp4", "résultat.mp4"), ("synthetic-shoe.csv", "résultat.csv")):
        shutil.copy(folder / "demo-output" / name, folder / "videos" / copy)
    expect("1 done", "batch", "videos", "-o", "study", "--end", "12")
    expect("1 done", "-P", "-c", cluster, program="markertrack-window")  # whose workers have no console either
    for name, file in EXPORTS.items():
        expect(file, "export", "study", "-o", name, "--format", name)
        if not all(path.stat().st_size for path in (folder / name).iterdir()):
            sys.exit(f"The {name} export has an empty file.")
    expect("model.json", "train", "study", "-o", "model.json")
    expect("", "evaluate", "study", "--detector", "foot-switch", "--figure", "figure.svg")
    expect("Workbook", "-P", "-c", "import python_calamine; print(python_calamine.CalamineWorkbook)")
    if under_wine:
        print("not tried: record --list, as Wine 8 lacks CM_MapCrToWin32Err")
    else:
        expect("", "record", "--list")
    expect("Labelled", "-P", "-c", WINDOW, "videos/résultat.mp4", "videos/résultat.csv", program="markertrack-window")

    index = (installed / "licences" / "INDEX.txt").read_text(encoding="utf-8")
    if "avcodec" not in index or "Redistribution" not in (installed / "licences" / "numpy.txt").read_text("utf-8"):
        sys.exit("The licences are missing.")
    if "\nunknown" in index:
        print("Some native libraries are of unknown origin: see licences/INDEX.txt.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="yürüyüş laboratuvarı ", ignore_cleanup_errors=True) as scratch:
        check(Path(scratch))
    print("The stand-alone folder works.")
