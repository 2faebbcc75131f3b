"""Set MarkerTrack up in .venv, then run something in it. It needs nothing but Python.

python3 start.py demo      the demo, or any other `markertrack` command
python3 start.py test      the tests; further arguments go to pytest
python3 start.py consumers the exports, as OpenSim and Frictionless read them
python3 start.py build     dist/MarkerTrack, a folder that needs no Python
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import runpy
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
EXTRAS = {"test": "test", "consumers": "consumers", "build": "standalone"}  # what each of our own tasks installs


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"MarkerTrack needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    task = arguments[0] if arguments else ""
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
    if sys.platform == "linux" and (task in EXTRAS or has_display):
        provide_qt_libraries()
    make_environment(EXTRAS.get(task, "all"))
    if task == "build":
        return run_to_its_end([PYTHON, ROOT / ".ci" / "standalone" / "build.py"])
    if task == "consumers":
        return run_to_its_end([PYTHON, "-m", "pytest", "tests/consumers", *arguments[1:]], cwd=ROOT)
    if task == "test":
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run on every core
        return run_to_its_end([PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:]], cwd=ROOT)
    return run_to_its_end([PROGRAMS / "markertrack", *arguments])


def run_to_its_end(command: list[str | Path], cwd: Path | None = None) -> int:
    """Ctrl+C reaches the child too, which needs time to stop cleanly; `subprocess.call` would kill it."""
    with subprocess.Popen(command, cwd=cwd) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.wait()


def make_environment(extra: str) -> None:
    stamp = ENVIRONMENT / f"installed-{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    if importlib.util.find_spec("ensurepip") is None and not apt_install(["python3-venv"]):
        sys.exit("This Python cannot make environments. Run:\n\n    sudo apt-get install -y python3-venv\n")
    print(f"Installing MarkerTrack into {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]"], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above. Check the network, then run this again.")
    stamp.write_text(wanted)


def provide_qt_libraries() -> None:
    libraries = runpy.run_path(str(ROOT / "app" / "cli" / "qt_libraries.py"))
    packages = [libraries["DEBIAN_PACKAGES"][name] for name in libraries["missing_libraries"]()]
    if packages and not apt_install(packages):
        print(libraries["install_advice"](), file=sys.stderr)


def apt_install(packages: list[str]) -> bool:
    """False where that cannot be done: without apt, or without being root."""
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    print(f"Installing {' '.join(packages)}", file=sys.stderr)
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    subprocess.call(["apt-get", "update", "-qq"], env=environment, stdout=subprocess.DEVNULL)
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
    return subprocess.call(command, env=environment, stdout=subprocess.DEVNULL) == 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
