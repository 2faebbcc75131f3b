import json
import random

import numpy as np
import pytest

from markertrack.base.siblings import sync
from tests.sync.test_device_exports import EXPORTS
from tests.sync.test_structures import TWO_SERIES
from tests.sync.vendor_logs import VENDOR_LOGS

PIECES = [
    *(bytes([byte]) for byte in b'\n\r,;\t|" :=.-e#\0\xff[(9'),
    b"1e308",
    b"-1e308",
    b"nan",
    b"99:99:99",
    b"9" * 400,
]


PLAIN = [lines for lines, *_ in EXPORTS.values()]
STRUCTURED = [
    *(lines for lines, *_ in VENDOR_LOGS.values()),
    *([text] if isinstance(text, str) else text for text in TWO_SERIES.values()),
]


def mutated(seed, logs):
    rng = random.Random(seed)
    lines = rng.choice(logs)
    data = bytearray("\n".join(lines[: rng.choice([3, 6, 15, 200])]).encode())
    for _ in range(rng.choice([1, 3, 30])):
        at = rng.randrange(len(data) + 1)
        choice = rng.random()
        if choice < 0.15:
            data = data.replace(rng.choice([b",", b"\t", b".", b"0", b"1"]), rng.choice(PIECES[:-1]), 300)
        else:
            data[at : at + rng.choice([0, 1, 40])] = rng.choice(PIECES) if choice < 0.8 else data[at // 2 : at][:200]
    return bytes(data), rng.choice([{}, {}, {"rate_hz": 50}, {"roles": {"1": "time"}}])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("sound", "seeds"), [(PLAIN, (*range(250), 1360, 2505)), (STRUCTURED, range(200))], ids=["plain", "structured"]
)
def test_any_damage_gives_a_sound_log_or_a_refusal(tmp_path, sound, seeds):
    path = tmp_path / "log.csv"
    logs = 0
    for seed in seeds:
        content, options = mutated(seed, sound)
        path.write_bytes(content)
        try:
            sync.read_rows(path)
            log = sync.read_log(path, **options)
        except sync.LogError as error:
            assert "log.csv" in str(error), seed
            continue
        logs += 1
        assert log.values.shape == (len(log.time_s), len({channel.name for channel in log.channels})), seed
        assert (np.diff(log.time_s) >= 0).all() and log.rate_hz > 0, seed
        json.dumps(sync.describe_log(log), allow_nan=False)
    assert logs > len(seeds) / 4
