"""Build dist/MarkerTrack, a folder that runs with no Python installed. `python3 start.py build` runs this."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

if __name__ == "__main__":
    places = ["--distpath", ROOT / "dist", "--workpath", ROOT / "build" / f"standalone-{sys.platform}"]
    build = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "ERROR", *places]
    print("Building. This takes several minutes.", file=sys.stderr, flush=True)
    if subprocess.call([*build, HERE / "markertrack.spec"]):
        sys.exit("The build failed; PyInstaller's message is above.")
    print(f"Built {ROOT / 'dist' / 'MarkerTrack'}")
