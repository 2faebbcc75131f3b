"""Both programs of the stand-alone folder start here."""

import sys
from pathlib import Path

from app.cli import launcher, main

if sys.argv[1:3] == ["-P", "-c"]:  # how the program starts a batch's workers, as if it were Python
    launcher.give_missing_streams()
    code, sys.argv = sys.argv[3], ["-c", *sys.argv[4:]]
    exec(code, {"__name__": "__main__"})
elif Path(sys.executable).stem.endswith("-window"):
    launcher.main()
else:
    main()
