"""Build dist/MarkerTrack, a folder that runs with no Python installed. `python3 start.py build` runs this."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FOLDER = ROOT / "dist" / "MarkerTrack"
_LICENCE_FILE = re.compile(
    r"(?i)(^|/)(licen[cs]e|copying|notice|authors)[^/]*(?<!\.py)(?<!\.pyc)$|\.dist-info/licenses/"
)


def shipped_packages() -> dict[str, Distribution]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    needs = [
        *project["dependencies"],
        *(need for name in Requirement(extras["all"][0]).extras for need in extras[name]),
    ]
    waiting, found, seen = list(map(Requirement, needs)), {}, set()
    while waiting:
        need = waiting.pop()
        package = distribution(need.name)
        found[package.name] = package
        for extra in {"", *need.extras}:
            if (package.name, extra) not in seen:
                seen.add((package.name, extra))
                further = map(Requirement, package.requires or ())
                waiting += [own for own in further if own.marker is None or own.marker.evaluate({"extra": extra})]
    return found


def write_licences(folder: Path) -> None:
    folder.mkdir()
    shutil.copy(ROOT / "LICENSE", folder / "MarkerTrack.txt")
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    shutil.copy(next(path for place in places for path in place.glob("LICENSE*.txt")), folder / "Python.txt")
    index = []
    for name, package in sorted(shipped_packages().items()):
        about = package.metadata
        classified = [
            line.rpartition(" :: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")
        ]
        terms = about.get("License-Expression") or ", ".join(classified) or about.get("License", "")
        texts = [file.locate().read_bytes() for file in package.files or () if _LICENCE_FILE.search(file.as_posix())]
        (folder / f"{name}.txt").write_bytes(
            b"\n\n".join(texts) or f"{name}: {about.get('License') or terms}\n".encode()
        )
        index.append(f"{name} {package.version}: {(terms or 'see its file').splitlines()[0]}")
    (folder / "INDEX.txt").write_text("\n".join(index) + "\n", encoding="utf-8")


if __name__ == "__main__":
    places = ["--distpath", FOLDER.parent, "--workpath", ROOT / "build" / f"standalone-{sys.platform}"]
    build = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "ERROR", *places]
    subprocess.run([*build, HERE / "markertrack.spec"], check=True)
    write_licences(FOLDER / "licences")
    print(f"Built {FOLDER}")
