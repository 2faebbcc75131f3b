"""Run Windows' Python under Wine, in this checkout. It needs Debian's wine64 and binutils, and micromamba.

python .ci/windows.py                              the tests
python .ci/windows.py tests/base -q                some of them
python .ci/windows.py .ci/standalone/build.py      any other arguments go to that Python: this builds the folder
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("MARKERTRACK_WINE", ROOT / "build" / "wine"))
PYTHON = HOME / "python"
# Later ones call parts of Windows that Wine 8 lacks.
FOR_WINE = ("typer==0.16.*", "click<8.2", "PySide6-Essentials==6.8.*")
# pip reads a dependency's conditions for the system that it runs on, so it would leave these out.
ON_WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
# These tests find a worker by its open files, which psutil cannot list under Wine.
NEED_OPEN_FILES = ("crashed_worker", "stopped_batch", "workers_is_killed")
# Windows' clock ticks 64 times a second. Wine's is finer, and Dask waits for ever for two readings that agree.
COARSE_CLOCK = "import time; time.time = lambda now=time.time: int(now() * 64) / 64"


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = (needs for name, needs in project["optional-dependencies"].items() if name not in ("dev", "consumers"))
    needs = {*project["dependencies"], *(need for own in extras for need in own if not need.startswith("markertrack"))}
    return sorted({*needs, *FOR_WINE, *ON_WINDOWS_ONLY})


def install() -> None:
    stamp, wanted = HOME / "installed", "\n".join(requirements())
    if stamp.exists() and stamp.read_text() == wanted:
        return
    if not (PYTHON / "python.exe").exists():
        create = ["micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
        subprocess.run([*create, "--platform", "win-64", "--prefix", PYTHON, "python=3.11"], check=True)
    wheels = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:", "--upgrade"]
    target = ["--target", PYTHON / "Lib" / "site-packages"]
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *wheels, *target, *requirements()], check=True)
    stamp.write_text(wanted)


def stand_in_for_bcryptprimitives() -> None:
    """Rust's libraries, such as the reader of workbooks, take random bytes from it. Wine 8 has only an older source."""
    library = HOME / "prefix" / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.parent.exists():
        run(["--version"])  # Wine makes its folders at first use
    if not library.exists():
        exports = HOME / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        subprocess.run(["ld", "-m", "i386pep", "--shared", "--entry", "0", "-o", library, exports], check=True)


def as_windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def run(arguments: list[str]) -> int:
    dropped = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")  # each subprocess would compile SciPy again
    environment = {name: value for name, value in os.environ.items() if name not in dropped} | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b",
        "WINEPATH": ";".join(map(as_windows_path, (PYTHON, PYTHON / "Library" / "bin"))),
        # Qt's own Windows plug-in does not start under Wine 8. Wine hands on QT_ variables only with this prefix.
        "WINEQT_QPA_PLATFORM": "offscreen",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUNBUFFERED": "1",
    }
    (PYTHON / "Lib" / "site-packages" / "markertrack.pth").write_text(f"{as_windows_path(ROOT)}\n{COARSE_CLOCK}\n")
    # Through pipes, since Python cannot use the console or the files that Wine hands on.
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", PYTHON / "python.exe", *arguments], cwd=ROOT, env=environment, **streams) as python:
        for line in python.stdout:
            print(line.decode(errors="replace").rstrip(), flush=True)
    return python.returncode


if __name__ == "__main__":
    install()
    stand_in_for_bcryptprimitives()
    # On Windows a timeout ends the whole process, so the tests run in one that xdist replaces.
    tests = ["-m", "pytest", "-n", "1", "-p", "no:cacheprovider", "-k", f"not ({' or '.join(NEED_OPEN_FILES)})"]
    sys.exit(run(sys.argv[1:] if sys.argv[1:] and not sys.argv[1].startswith("tests") else [*tests, *sys.argv[1:]]))
