"""How long a study of 500 trials takes to list, as a batch leaves it and after every trial has been edited."""

import shutil
import tempfile
import time
from pathlib import Path

from markertrack.batch import receipts, run_batch, study
from markertrack.synthetic import make_walk
from markertrack.synthetic.film import film_walk

TRIALS = 500
_LOADED = 20


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        film_walk(folder / "walk.mp4", make_walk(6.0, 30.0, width=480, height=360))
        run_batch(folder, folder, jobs=1)
        for number in range(1, TRIALS):
            shutil.copytree(folder / "walk", folder / f"walk-{number}")
            shutil.copyfile(folder / "walk.mp4", folder / f"new-{number}.mp4")
        for title in ("as a batch left it", "with no receipt that holds"):
            started_s, cpu_s = time.perf_counter(), time.process_time()
            rows = study.list_study(folder, by_content=False)
            took = f"{time.process_time() - cpu_s:.2f} s of CPU, {time.perf_counter() - started_s:.2f} s"
            print(f"{title}: {len(rows)} rows, {sum(bool(row.figures) for row in rows)} with counts, in {took}")
            for receipt in folder.glob(f"*/{receipts.RECEIPT_NAME}"):
                receipt.unlink()
        first, *others = (row for row in rows if row.trial)
        study.with_figures(first)  # loads the libraries
        cpu_s = time.process_time()
        for row in others[:_LOADED]:
            study.with_figures(row)
        print(f"counting an edited trial again: {1000 * (time.process_time() - cpu_s) / _LOADED:.0f} ms of CPU")


if __name__ == "__main__":
    main()
