"""Run the tests in a new environment, at one end of the versions that pyproject.toml allows.

python .ci/versions.py oldest      this Python, with the lowest version of each dependency
python .ci/versions.py newest      the newest of each, on the newest Python that they support; it needs micromamba

Further arguments go to pytest.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NEWEST_PYTHON = "3.15"


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = (need for needs in project["optional-dependencies"].values() for need in needs)
    return sorted({need.replace(">=", "==") for need in (*project["dependencies"], *extras) if ">=" in need})


def oldest(folder: Path) -> tuple[Path, list[str]]:
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts" if os.name == "nt" else "bin") / "python", lowest_versions()


def newest(folder: Path) -> tuple[Path, list[str]]:
    create = ["micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([*create, "--prefix", folder, f"python={NEWEST_PYTHON}", "pip"], check=True)
    return folder / ("python" if os.name == "nt" else "bin/python"), []


if __name__ == "__main__":
    if sys.argv[1:2] not in (["oldest"], ["newest"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        python, pins = {"oldest": oldest, "newest": newest}[sys.argv[1]](Path(scratch) / "environment")
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", "--editable", ".[test]", *pins], cwd=ROOT, check=True
        )
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        sys.exit(subprocess.call([python, "-m", "pytest", "-n", "2", *sys.argv[2:]], cwd=ROOT))
