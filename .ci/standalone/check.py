"""Use the built folder as a clinic would, moved elsewhere and with no Python on the path."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BUILT = Path(__file__).resolve().parents[2] / "dist" / "MarkerTrack"
# The launcher's own window on the demo's trial, closed once it has painted.
WINDOW = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from app.cli import launcher

def report():
    print([window.windowTitle() for window in QApplication.topLevelWidgets() if window.isVisible()])
    QApplication.closeAllWindows()

application = QApplication([])
QTimer.singleShot(15000, report)
launcher.main()
"""
EXPORTS = {"csv": "frames.csv", "eaf": ".eaf", "c3d": ".c3d", "opensim": ".mot", "video": ".mp4", "pdf": ".pdf"}


def check(folder: Path) -> None:
    program = shutil.copytree(BUILT, folder / "MarkerTrack", symlinks=True) / "markertrack"
    kept = {
        name: os.environ[name] for name in os.environ.keys() & {"SYSTEMROOT", "TEMP", "WINEDLLOVERRIDES", "WINEPREFIX"}
    }
    environment = {**kept, "PATH": "", "HOME": str(folder), "USERPROFILE": str(folder), "QT_QPA_PLATFORM": "offscreen"}

    def expect(text: str, *arguments: str) -> None:
        done = subprocess.run([program, *arguments], cwd=folder, env=environment, capture_output=True, timeout=1200)
        printed = (done.stdout + done.stderr).decode(errors="replace")
        if done.returncode or text not in printed:
            sys.exit(f"{arguments} gave exit {done.returncode}, not 0 and {text!r}:\n{printed}")
        print("ok:", *arguments[:1], text, flush=True)

    expect("locked", "demo", "--no-window")
    (folder / "videos").mkdir()
    for name, copy in (("synthetic-walk.mp4", "résultat.mp4"), ("synthetic-shoe.csv", "résultat.csv")):
        shutil.copy(folder / "demo-output" / name, folder / "videos" / copy)
    expect("1 done", "batch", "videos", "-o", "study", "--end", "12")
    for name, file in EXPORTS.items():
        expect(file, "export", "study", "-o", name, "--format", name)
    expect("model.json", "train", "demo-output", "-o", "model.json")
    expect("Client", "-P", "-c", "import distributed; print(distributed.Client)")
    expect("Synthetic walker", "-P", "-c", WINDOW, "demo-output/trial.mtrk")
    if not (folder / "MarkerTrack" / "licences" / "numpy.txt").stat().st_size:
        sys.exit("The licences are missing.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="yürüyüş laboratuvarı ", ignore_cleanup_errors=True) as scratch:
        check(Path(scratch))
    print("The stand-alone folder works.")
