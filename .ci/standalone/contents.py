"""Whose work goes into the stand-alone folder, and their licences."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable
from importlib.metadata import Distribution, distribution, packages_distributions
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice|authors)[^/]*(?<!\.py)(?<!\.pyc)$|\.dist-info/licenses/")
_COMMON_LICENCES = Path("/usr/share/common-licenses")  # Debian's copyright files refer to these
_PREFACE = """\
What this folder holds besides MarkerTrack. Each name has a file here with the licence texts that came with it, and
under it stand the native libraries that it brought. Those may have terms of their own, which a package does not always
carry: PyAV's FFmpeg has x264 and x265, and so is under the GPL; Qt is under the LGPL.
"""


class Origin(NamedTuple):
    name: str
    version: str
    terms: str
    texts: tuple[Path, ...]


def shipped_packages() -> dict[str, Distribution]:
    """MarkerTrack's dependencies with every extra, and theirs."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    optional = (need for name in Requirement(extras["all"][0]).extras for need in extras[name])
    waiting, found, seen = list(map(Requirement, [*project["dependencies"], *optional])), {}, set()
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


def unwanted_modules() -> list[str]:
    """Whatever else is installed, which a dependency's optional import would bring in with no licence."""
    wanted = {*shipped_packages(), "markertrack"}
    others = (module for module, owners in packages_distributions().items() if wanted.isdisjoint(owners))
    return [module for module in others if module.isidentifier() and module not in sys.stdlib_module_names]


def write_licences(folder: Path, libraries: Iterable[Path]) -> None:
    packages = [*shipped_packages().values(), distribution("pyinstaller")]  # whose loader starts both programs
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = tuple(path for place in places for path in place.glob("LICENSE*.txt"))
    python = Origin("Python", sys.version.split()[0], "PSF-2.0", texts)
    owners, brought = _conda_owners(), {python: set()}
    for package in packages:
        origin = _of_wheel(package)
        brought[origin] = set()
        owners |= {Path(file.locate()): origin for file in package.files or ()}
    for library in libraries:
        is_pythons = re.match(r"(lib)?python\d", library.name) or library.is_relative_to(sys.base_prefix)
        origin = owners.get(library) or _of_debian(library) or (python if is_pythons else Origin("unknown", "", "", ()))
        brought.setdefault(origin, set()).add(library.name)

    folder.mkdir()
    shutil.copy(ROOT / "LICENSE", folder / "MarkerTrack.txt")
    if _COMMON_LICENCES.is_dir():
        shutil.copytree(_COMMON_LICENCES, folder / _COMMON_LICENCES.name)
    index = [_PREFACE]
    for origin in sorted(brought, key=lambda origin: origin.name.casefold()):
        texts = [path.read_bytes() for path in origin.texts if path.is_file()]
        heading = f"{origin.name} {origin.version}: {origin.terms or 'see its file'}"
        heading += "" if texts else " (it came with no licence text)"
        with (folder / f"{origin.name}.txt").open("ab") as file:
            file.write(b"\n\n".join([heading.encode(), *texts, b""]))
        index += [heading, *(f"    {name}" for name in sorted(brought[origin]))]
    (folder / "INDEX.txt").write_text("\n".join(index) + "\n", encoding="utf-8")


def _of_wheel(package: Distribution) -> Origin:
    about = package.metadata
    classified = (line.rpartition(" :: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License"))
    terms = about.get("License-Expression") or ", ".join(classified) or about.get("License", "").partition("\n")[0]
    texts = (Path(file.locate()) for file in package.files or () if _LICENCE_FILE.search(file.as_posix()))
    return Origin(package.name, package.version, terms, tuple(texts))


def _conda_owners() -> dict[Path, Origin]:
    owners = {}
    for path in Path(sys.base_prefix).glob("conda-meta/*.json"):
        record = json.loads(path.read_text(encoding="utf-8"))
        unpacked = Path(record.get("extracted_package_dir") or path)
        texts = tuple(sorted((unpacked / "info" / "licenses").rglob("*")))
        origin = Origin(record["name"], record["version"], record.get("license", ""), texts)
        if origin.name != "python":
            owners |= {Path(sys.base_prefix, file): origin for file in record["files"]}
    return owners


def _of_debian(library: Path) -> Origin | None:
    def query(*arguments: str) -> str:
        return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=False).stdout

    if library.is_relative_to(sys.prefix) or not shutil.which("dpkg-query"):
        return None
    real = str(library.resolve())
    if not (package := query("--search", real, real.removeprefix("/usr")).partition(": ")[0]):
        return None
    name = package.partition(":")[0]
    texts = (Path("/usr/share/doc", name, "copyright"),)
    return Origin(name, query("--show", "--showformat=${Version}", package), "", texts)
