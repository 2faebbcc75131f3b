"""Both programs of the stand-alone folder start here."""

import os
import sys
from pathlib import Path

from app import launcher

if sys.platform == "linux":
    # A file manager or PDF viewer that we start needs the system's libraries, and our own workers find ours again.
    os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    if not os.environ["LD_LIBRARY_PATH"]:
        del os.environ["LD_LIBRARY_PATH"]

if sys.argv[1:3] == ["-P", "-c"]:  # how the program starts a batch's workers, as if it were Python
    launcher.give_missing_streams()
    code, sys.argv = sys.argv[3], ["-c", *sys.argv[4:]]
    exec(code, {"__name__": "__main__"})
elif Path(sys.executable).stem.endswith("-window"):
    launcher.main()
else:
    from app.cli import main

    main()
