"""Reading beside pandas, the growth of alignment, and refusals: `python -m benchmarks.sensor_speed`."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.sync_cases import generated_case
from markertrack.base.siblings import sync


def best_s(work: Callable[[], object], repeats: int = 3) -> float:
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds)


def reading(folder: Path) -> None:
    rows = 3600 * 200
    table = pd.DataFrame(np.random.default_rng(0).normal(0, 50, (rows, 12)).round(3)).add_prefix("channel_")
    table.insert(0, "millis", 5 * np.arange(rows))
    text = table.to_csv(index=False)
    plain, torn, commas = (folder / name for name in ("plain.csv", "torn.csv", "commas.csv"))
    plain.write_text(text)
    lines = text.splitlines()
    lines[1000::1000] = [line[: len(line) // 2] for line in lines[1000::1000]]
    torn.write_text("\n".join(["Shoe ready", *lines, ""]))
    commas.write_text(text.replace(",", ";").replace(".", ","))
    baseline_s = best_s(partial(pd.read_csv, plain))
    print(f"One hour, 200 Hz, 12 channels: pandas.read_csv takes {baseline_s:.2f} s of CPU")
    for name, path in (("plain", plain), ("a torn line in 1,000", torn), ("decimal commas", commas)):
        print(f"  {name}: {best_s(partial(sync.read_log, path)) / baseline_s:.2f} times that")
    table["phase"] = np.array(["stance", "swing"])[np.arange(rows) // 100 % 2]
    table["mark"] = np.where(np.arange(rows) % 200, "", "HS")
    table.to_csv(plain, index=False)
    ratio = best_s(partial(sync.read_log, plain)) / best_s(partial(pd.read_csv, plain))
    print(f"  with phases and marks: {ratio:.2f} times what pandas takes for that file")


def aligning() -> None:
    for minutes in (2.5, 5, 10, 20):
        case = generated_case(1, 60 * minutes, rate_hz=200)
        align = partial(sync.align, case.log, case.reference())
        print(f"Aligning {minutes:g} minutes: {best_s(align, 2):.2f} s, {1000 * case.error_s(align()):.1f} ms off")


def refusing(folder: Path) -> None:
    large, wide = folder / "large.csv", folder / "wide.csv"
    with large.open("wb") as file:
        file.write(b"millis,heel\n0,1\n10,2\n")
        file.truncate(1_100_000_000)
    wide.write_text((",".join(["1"] * 1001) + "\n") * 20_000)
    for path in (large, wide):
        tracemalloc.start()
        started = time.perf_counter()
        try:
            sync.read_log(path)
        except sync.LogError:
            peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
            print(f"{path.name}: refused in {time.perf_counter() - started:.2f} s with {peak_mb:.0f} MB")
        else:
            raise SystemExit(f"{path.name} was not refused")
        tracemalloc.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
        aligning()
        refusing(Path(scratch))
