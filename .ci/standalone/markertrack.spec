# PyInstaller's recipe; build.py runs it.
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parents[1]
ours = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("app", "markertrack", "sync")
    for path in (ROOT / package).rglob("*.py")
]
# `sync` and the resources are reached by location, so they lie beside the program as files.
files = [(str(path), str(path.parent.relative_to(ROOT))) for path in (ROOT / "sync").rglob("*.py")]
files += [(str(ROOT / "resources"), "resources"), *copy_metadata("dask"), *copy_metadata("distributed")]
files += [*collect_data_files("dask"), *collect_data_files("distributed")]
backends = [f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")]

analysis = Analysis(
    [str(Path(SPECPATH) / "entry.py")],
    pathex=[str(ROOT)],
    datas=files,
    hiddenimports=[*ours, *backends, *collect_submodules("serial.urlhandler")],
    excludes=["tkinter", "pytest", "hypothesis", "mypy"],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
)
modules = PYZ(analysis.pure)
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console)
    for name, console in (("markertrack", True), ("markertrack-window", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="MarkerTrack")
