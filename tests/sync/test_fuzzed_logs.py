import json
import random

import numpy as np
import pytest

from markertrack.base.siblings import sync
from tests.sync.test_device_exports import EXPORTS

PIECES = [
    *(bytes([byte]) for byte in b'\n\r,;\t|" :=.-e#\0\xff[(9'),
    b"1e308",
    b"-1e308",
    b"nan",
    b"99:99:99",
    b"9" * 400,
]


def mutated(seed):
    rng = random.Random(seed)
    lines = rng.choice(list(EXPORTS.values()))[0]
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
def test_any_damage_gives_a_sound_log_or_a_refusal(tmp_path, seeds=(*range(250), 1360, 2505)):
    path = tmp_path / "log.csv"
    logs = 0
    for seed in seeds:
        content, options = mutated(seed)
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
