# PyInstaller's recipe; build.py runs it.
import re
import runpy
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
contents = runpy.run_path(str(HERE / "contents.py"))
# Linux's libraries that must match the rest of the computer that runs them, and Qt's plug-ins that need more such.
LEFT_TO_THE_SYSTEM = re.compile(
    r"lib(mvec|stdc\+\+|gcc_s|gbm)\.so|libqgtk3|lib(atk-|cairo|pango|gdk_pixbuf)|libqeglfs|libQt6EglF"
)


def windows_icon():
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "resources" / "icons" / "markertrack.svg"))
    reader.setScaledSize(QSize(256, 256))
    path = str(Path(workpath) / "icon.png")
    reader.read().save(path)
    return path


ours = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("app", "markertrack", "sync")
    for path in (ROOT / package).rglob("*.py")
]
# `sync` and the resources are reached by location, so they lie beside the program as files.
files = [(str(path), str(path.parent.relative_to(ROOT))) for path in (ROOT / "sync").rglob("*.py")]
files += [(str(ROOT / "resources"), "resources"), *copy_metadata("dask"), *copy_metadata("distributed")]
files += [*collect_data_files("dask"), *collect_data_files("distributed")]

analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(ROOT)],
    datas=files,
    hiddenimports=[*ours, *collect_submodules("serial.urlhandler")],
    excludes=["tkinter", "readline", *contents["unwanted_modules"]()],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
)
for entries in (analysis.binaries, analysis.datas):
    entries[:] = [entry for entry in entries if not LEFT_TO_THE_SYSTEM.match(Path(entry[0]).name)]
modules = PYZ(analysis.pure)
icon = windows_icon() if sys.platform == "win32" else None
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("markertrack", True), ("markertrack-window", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="MarkerTrack")
libraries = [Path(source) for _, source, kind in analysis.binaries if kind == "BINARY"]
contents["write_licences"](Path(DISTPATH) / "MarkerTrack" / "licences", libraries)
